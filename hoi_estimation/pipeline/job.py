"""One clip to estimate, and its inputs once they are opened."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from hoi_estimation.errors import InputError
from hoi_estimation.formats.footage import Footage, open_footage
from hoi_estimation.formats.keypoint_files import read_keypoints
from hoi_estimation.formats.measurement_files import read_contacts, read_endpoints
from hoi_estimation.formats.tool_file import is_tool_file, load_tool
from hoi_estimation.model.camera import Camera
from hoi_estimation.model.observation import Contacts, Endpoints, Keypoints
from hoi_estimation.model.tool import Tool
from hoi_estimation.pipeline.options import Options
from hoi_estimation.settings import Settings


@dataclass(frozen=True)
class Inputs:
    """What the user gave. A measurement that they did not give is None."""

    footage: Footage
    camera: Camera
    settings: Settings
    tool: Tool | None
    keypoints: list[Keypoints] | None
    endpoints: list[Endpoints] | None
    contacts: list[Contacts] | None
    """Unknown where the file is silent."""
    contacts_file: Path | None


@dataclass(frozen=True)
class Job:
    """`source` is a video, a folder of images or a bag; `output` is the result's folder."""

    source: Path
    output: Path
    settings: Settings
    options: Options

    def open(self) -> Inputs:
        """Read and check everything but the frames, so that a mistake is told at once."""
        settings, options = self.settings, self.options
        tool = load_tool(settings)
        if options.endpoints and not tool:
            raise InputError("--endpoints is given, but no tool. Name it with --tool.")
        footage = open_footage(
            self.source, settings.fps, options.start, options.end, options.topic, options.camera
        )
        width, height = footage.size
        if settings.person and not (
            0 <= settings.person[0] <= width and 0 <= settings.person[1] <= height
        ):
            raise InputError(
                f"--person is outside the image, which is {width} by {height} pixels. "
                "Give X,Y from its top left corner."
            )
        return Inputs(
            footage,
            footage.camera or Camera.uncalibrated(footage.size),
            settings,
            tool,
            self._keypoints(footage),
            read_endpoints(options.endpoints, footage) if options.endpoints else None,
            read_contacts(options.contacts, footage, tool) if options.contacts else None,
            options.contacts,
        )

    def fingerprint(self) -> str:
        """Changes with the settings, the options, and the size and date of each file they name."""
        files = settings_files(self.settings) | self.options.files
        parts = [
            self.settings.model_dump(exclude_unset=True, exclude=set(files)),
            self.options.model_dump(exclude_defaults=True, exclude=set(files)),
            list(files),
            [_state(path) for path in (self.source, *files.values())],
        ]
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    def _keypoints(self, footage: Footage) -> list[Keypoints] | None:
        if not self.options.keypoints:
            return None
        keypoints = read_keypoints(self.options.keypoints, footage, self.settings.person)
        if all(points.relative.any() for points in keypoints if points.found):
            return keypoints
        from hoi_estimation.perception.lifting import lift

        pairs = zip(keypoints, lift(keypoints, footage.size), strict=True)
        return [own if own.relative.any() else lifted for own, lifted in pairs]


def settings_files(settings: Settings) -> dict[str, Path]:
    """The settings that name a file."""
    files = {name: value for name, value in settings if isinstance(value, Path)}
    return files | ({"tool": Path(settings.tool)} if is_tool_file(settings.tool) else {})


def _state(path: Path) -> list[tuple[int, int]]:
    try:
        files = sorted(path.iterdir()) if path.is_dir() else [path]
        return [(f.stat().st_size, f.stat().st_mtime_ns) for f in files if f.is_file()]
    except OSError:
        return []
