"""What the pictures alone tell: darkness, repeats, cuts, and how the camera moves."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache, partial

import cv2
import numpy as np

from hoi_estimation.model.arrays import Flags, Floats
from hoi_estimation.model.camera import Camera
from hoi_estimation.model.observation import CameraMotion, Frame, Keypoints
from hoi_estimation.perception.camera.background import Small, shrunk
from hoi_estimation.perception.camera.odometry import CameraTracker
from hoi_estimation.perception.camera.path_witness import PathWitness
from hoi_estimation.perception.camera.vanishing_points import zoom_by_edges
from hoi_estimation.perception.person.repeats import ClipRepeats


@dataclass(frozen=True)
class PictureLimits:
    """Where each warning about the pictures begins. Chosen on the Parkour and tool clips."""

    dark_level: int = 48
    """A grey level that at least `bright_share` of a usable picture passes."""
    bright_share: float = 0.01
    cut: float = 0.15
    """How much more unlike its predecessor a frame is at a cut than the frames around it are."""
    aftermath: float = 0.3
    """s: on either side of a cut or a move, the smoothing mixes what came before and after."""
    unfollowed: float = 1.0
    """s: for how long the body alone can stand in for a background that shows nothing."""


PICTURE_LIMITS = PictureLimits()
_PATTERN_SIZE = 32
"""Pixels along a side of the thumbnails by which cuts are found."""


class FootageWatch:
    """Looks at each frame in turn. Its properties have a flag for every frame so far.

    A live stream has no end, so it does not `keep` them, and goes by what `look` returns.
    Without a `camera`, a typical one is assumed.
    """

    def __init__(self, camera: Camera | None = None, keep: bool = True) -> None:
        self._camera, self._keep = camera, keep
        self.motion: CameraMotion | None = None
        """The camera's, in the last frame; None as long as it has stood still."""
        self._times: list[float] = []
        self._last_change = 0.0
        self._noticed: dict[str, float] = {}
        """When each kind of warning last held."""
        self._repeats = ClipRepeats()
        self._dark: list[bool] = []
        self._changes: list[float] = []
        self._unsteady: dict[str, dict[float, float]] = defaultdict(dict)
        """For each kind, the times at which its stretches begin and end."""
        self._pattern: Floats | None = None
        self._tracker: CameraTracker | None = None
        self._followed_until = -np.inf

    def look(
        self, frame: Frame, keypoints: Keypoints, given: CameraMotion | None = None
    ) -> list[str]:
        """Take in the next frame, with the person who is to be left out of the background.

        `given` is the user's own pose of the camera, which is then only checked.
        Returns the kinds of warning that hold now, as far as that can be told without hindsight.
        """
        grey = shrunk(frame.image)
        bright = np.mean(grey[::4, ::4] > PICTURE_LIMITS.dark_level)
        dark, change = bool(bright < PICTURE_LIMITS.bright_share), self._change(grey)
        self._follow(frame, grey, keypoints, given)
        if self.motion and not given and not self.motion.unknown:
            change = 0.0  # However fast it passes, a background that was followed is the same one.
        if self._keep:
            self._times.append(frame.time)
            self._repeats.follow(frame, keypoints)
            self._dark.append(dark)
            self._changes.append(change)
        if dark:
            self._noticed["dark"] = frame.time
        if change > PICTURE_LIMITS.cut + self._last_change:
            self._noticed["cut"] = frame.time
        self._last_change = change
        ages = {kind: frame.time - time for kind, time in self._noticed.items()}
        return [kind for kind, age in ages.items() if 0 <= age <= PICTURE_LIMITS.aftermath]

    @property
    def dark(self) -> Flags:
        """Too dark to see a person well."""
        return np.array(self._dark, bool)

    @property
    def repeated(self) -> Flags:
        """The picture before, once more."""
        return np.array(self._repeats.flags, bool)

    @property
    def cuts(self) -> Flags:
        """The first frame of a new shot. The leap at the end of a stall is none."""
        changes = np.pad(self._changes, 1)
        sudden = changes[1:-1] > PICTURE_LIMITS.cut + np.maximum(changes[:-2], changes[2:])
        return sudden & ~np.roll(self.repeated, 1)

    @property
    def moving(self) -> Flags:
        """The camera moves in a way that could not be followed."""
        return self._within("moving_camera")

    @property
    def zooming(self) -> Flags:
        """The background grows or shrinks."""
        return self._within("zoom")

    @property
    def mismatched(self) -> Flags:
        """The background does not move as the user's path of the camera says."""
        return self._within("camera_mismatch")

    def _change(self, grey: Small) -> float:
        """One less the correlation with the last frame: blind to a flash or a change of light."""
        thumbnail = cv2.resize(grey, (_PATTERN_SIZE,) * 2, interpolation=cv2.INTER_AREA)
        pattern = thumbnail.ravel() - thumbnail.mean()
        # The added grey level keeps a blank frame's noise from counting as a pattern.
        pattern /= np.hypot(np.linalg.norm(pattern), _PATTERN_SIZE)
        before, self._pattern = self._pattern, pattern
        return 0.0 if before is None else float(np.sum((pattern - before) ** 2) / 2)

    def _follow(
        self, frame: Frame, grey: Small, keypoints: Keypoints, given: CameraMotion | None
    ) -> None:
        """Find the camera's motion, and note since when it could not be told."""
        time, size = frame.time, (frame.image.shape[1], frame.image.shape[0])
        if not self._tracker or self._tracker.camera.size != size:
            camera = self._camera if self._camera and self._camera.size == size else None
            camera = camera or Camera.uncalibrated(size)
            zoom = cache(partial(zoom_by_edges, camera, frame.image, keypoints))
            self._tracker = CameraTracker(camera, zoom)
            self._witness = PathWitness(CameraTracker(camera, zoom))
        if given:
            self.motion = self._tracker.adopt(given, keypoints)
            if (since := self._witness.belied_since(given, grey, keypoints)) is not None:
                self._note("camera_mismatch", since, time)
            return
        self.motion = self._tracker.follow(time, grey, keypoints)
        if self._tracker.zoomed_since is not None:
            self._note("zoom", self._tracker.zoomed_since, time)
        if not (self.motion and self.motion.unknown):
            self._followed_until = time
        elif self._tracker.whipping or time - self._followed_until > PICTURE_LIMITS.unfollowed:
            self._note("moving_camera", self._followed_until, time)

    def _note(self, kind: str, since: float, time: float) -> None:
        self._noticed[kind] = time
        if self._keep:
            self._unsteady[kind][since] = time

    def _within(self, kind: str) -> Flags:
        times, flags = np.array(self._times), np.zeros(len(self._times), bool)
        for since, until in self._unsteady[kind].items():
            flags |= (since <= times) & (times <= until)
        return flags
