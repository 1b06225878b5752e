"""summary.json: how a result was made, what was assumed, and what not to trust."""

from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ValidationError

from hoi_estimation.errors import InputError

FILE_NAME = "summary.json"


class Stretch(BaseModel):
    """Frames `first` to `last` of the trajectory, both included, and their times in seconds."""

    first: int
    last: int
    start: float
    end: float


class Doubt(BaseModel):
    """A reason not to trust some frames or, with no stretches, a remark on the whole clip."""

    kind: str
    message: str
    stretches: list[Stretch] = []


class Summary(BaseModel):
    """docs/results.md describes the fields."""

    format_version: Literal[1] = 1
    input: str
    frames: int
    duration: float
    quality: float
    assumptions: list[str]
    warnings: list[Doubt]
    measures: dict[str, float | None]
    settings: dict[str, Any]
    options: dict[str, Any]
    seconds: dict[str, float]
    checksums: dict[str, str]
    fingerprint: str


def save_summary(path: Path, summary: Summary) -> None:
    """Write the file."""
    path.write_text(summary.model_dump_json(indent=2) + "\n", encoding="utf-8")


def load_summary(folder: Path | str) -> Summary:
    """Read the summary of a result's folder."""
    path = Path(folder) / FILE_NAME
    try:
        return Summary.model_validate_json(path.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Run `hoi estimate`.") from None
    except ValidationError:
        raise InputError(
            f"{path} is damaged or too new (valid: format version 1). Run `hoi estimate` again."
        ) from None
