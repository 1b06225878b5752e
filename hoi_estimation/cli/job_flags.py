"""The flags that `hoi estimate` and `hoi batch` share, made from Settings and Options."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic.fields import FieldInfo

from hoi_estimation.formats.config.settings_file import load_settings
from hoi_estimation.formats.config.tool_file import KINDS
from hoi_estimation.formats.text import validate
from hoi_estimation.model.settings import Settings
from hoi_estimation.pipeline.options import Options

_FIELDS = Settings.model_fields | Options.model_fields
# Under each heading of the help: the fields, each with the name of its value, or None for a switch.
_PANELS: dict[str, dict[str, str | None]] = {
    "Person and tool": {
        "tool": "KIND|FILE",
        "tool_mass": "KG",
        "tool_length": "M",
        "mass": "KG",
        "height": "M",
        "sex": "male|female",
        "person": "X,Y",
    },
    "Footage": {
        "fps": "HZ",
        "camera": "FILE[:NAME]",
        "rotate": "auto|0|90|180|270",
        "start": "S",
        "end": "S",
        "topic": "NAME",
    },
    "Your own measurements": {
        "keypoints": "PATH",
        "endpoints": "FILE",
        "contacts": "FILE",
        "camera_path": "FILE",
        "rig_frame": "NAME|none",
    },
    "Solving": {"online": None, "media": None},
}


def with_job_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags in place of its parameters `settings` and `options`."""
    own = inspect.signature(command).parameters
    config = typer.Option(
        metavar="FILE", help="Settings as YAML; flags overrule it", rich_help_panel="Solving"
    )
    parameters = [kept for name, kept in own.items() if name not in ("settings", "options")]
    for panel, flags in _PANELS.items():
        parameters += [_flag(name, value, panel) for name, value in flags.items()]
    parameters.append(_parameter("config", Annotated[Path | None, config], None))

    @wraps(command)
    def run(config: Path | None, **values: Any) -> None:
        given = {name: values.pop(name) for name in list(values) if name not in own}
        settings = load_settings(config, _among(given, Settings.model_fields))
        options = validate(Options, _among(given, Options.model_fields), "Options")
        command(settings=settings, options=options, **values)

    # Typer reads a command's flags from its signature.
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _flag(name: str, value: str | None, panel: str) -> inspect.Parameter:
    """The flag of a field, with the field's description as its help."""
    field = _FIELDS[name]
    text = str(field.description) + (f". Kinds: {', '.join(KINDS)}" if name == "tool" else "")
    if value is None:
        names = [f"--{name}/--no-{name}" if field.default else f"--{name}"]
        switch = typer.Option(*names, help=text, rich_help_panel=panel)
        return _parameter(name, Annotated[bool, switch], field.default)
    default = False if field.default is None else str(field.default)
    option = typer.Option(metavar=value, help=text, show_default=default, rich_help_panel=panel)
    # As text, so that a flag is read, and refused, exactly as the same line of a file is.
    return _parameter(name, Annotated[str | None, option], None)


def _parameter(name: str, annotation: Any, default: Any) -> inspect.Parameter:
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, kind, default=default, annotation=annotation)


def _among(values: dict[str, Any], fields: dict[str, FieldInfo]) -> dict[str, Any]:
    """The flags of those fields that were given."""
    return {name: value for name, value in values.items() if name in fields and value is not None}
