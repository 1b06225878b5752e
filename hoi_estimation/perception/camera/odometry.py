"""The camera's path: still until the background moves, and followed from then on."""

from collections.abc import Callable

import numpy as np
import pinocchio as pin

from hoi_estimation.model.arrays import Flags, Floats
from hoi_estimation.model.camera import Camera, seeming
from hoi_estimation.model.observation import USUAL_STEP, CameraMotion, Keypoints
from hoi_estimation.model.points import keypoint_pair
from hoi_estimation.perception.camera.background import Picture, Small, match, sharpness
from hoi_estimation.perception.camera.egomotion import DepthFilter, Egomotion, Footing
from hoi_estimation.perception.camera.flow import flow_jacobian
from hoi_estimation.perception.camera.stillness import FEWEST_CORNERS, Stillness
from hoi_estimation.perception.camera.zoom import ZoomWatch
from hoi_estimation.perception.crop import pixels_per_metre

_FEET = [index for part in ("ankle", "heel", "toe") for index in keypoint_pair(part)]
_USUAL_FOOTING = Footing(np.array([0.0, 0.3]), 1 / 4.5)
"""Until someone is seen: 4.5 m from a level camera at the height of the chest."""
_FOOTING_TIME = 0.15
"""In s: the time constant with which it follows the person."""
_SAME_PICTURE = 0.05
"""In pixels: if most corners move less, and the person was not found, the frame is a repeat."""
_BY_CHANCE = 0.2
"""The share of the corners that can find a match in an unrelated picture."""
_COASTING = 0.2
"""In s: for how long a camera is expected to keep its velocity when nothing is seen."""
_WHIP = 0.7
"""In rad/s of the view: at 40 degrees a second and more, a background is lost to blur."""


class CameraTracker:
    """Visual odometry on the background. It never waits for a later frame."""

    def __init__(self, camera: Camera, zoom: Callable[[], float] = lambda: 0.0) -> None:
        """`zoom` gives the logarithm of the focal length to start from, over the camera's. It is
        called only if the camera moves."""
        self.camera, self._first_zoom = camera, zoom
        self._stillness = Stillness()
        self._motion: CameraMotion | None = None
        """At `_picture`; None while the camera has stood still."""
        self._time = -np.inf
        self._footing: Footing | None = None
        self._information: Floats = np.zeros((6, 6))
        self._filter, self._zoom = DepthFilter(camera.calibrated), ZoomWatch()
        self.zoomed_since: float | None = None
        """If the last frame showed a zoom, the time at which that began."""
        self.whipping = False
        """The background was passing fast when it was last followed."""

    def follow(self, time: float, grey: Small, person: Keypoints) -> CameraMotion | None:
        """For the next frame's small copy: None as long as the camera has stood still."""
        self._scale = np.array(self.camera.size) / grey.shape[::-1]
        pixels = (person.pixels + 0.5) / self._scale - 0.5
        self._note_footing(person, time)
        before, self._time, self.zoomed_since = self._time, time, None
        if self._motion is None and not self._stillness.is_due(time):
            return None
        picture = Picture(grey, pixels[person.confidence > 0])
        if self._motion is None:
            feet = pixels[_FEET][person.confidence[_FEET] > 0]
            if not (key_frame := self._stillness.left_behind(time, picture, feet)):
                return None
            self._picture, self._corners = key_frame.picture, key_frame.corners
            self._motion = CameraMotion(before, np.eye(4))
            self._filter.zoom = self._first_zoom()
        return self._step(self._motion, picture, may_repeat=not person.found)

    def adopt(self, given: CameraMotion, person: Keypoints) -> CameraMotion:
        """The user's own pose, with the shift of the ground that follows from it."""
        self._note_footing(person, given.time)
        if self._motion is None:
            self._filter.zoom = self._first_zoom()
        last, self._time = self._motion or given, given.time
        step = pin.log6(pin.SE3(np.linalg.inv(last.first_from_camera) @ given.first_from_camera))
        shift = last.ground_shift + self.ground_flow(np.r_[step.angular, step.linear])
        self._motion = CameraMotion(given.time, given.first_from_camera, given.information, shift)
        return self._motion

    def _step(self, last: CameraMotion, picture: Picture, may_repeat: bool) -> CameraMotion:
        """From the last picture to this one, which then takes its place unless it repeats it."""
        elapsed = self._time - last.time if self._time > last.time else USUAL_STEP
        pixels, found, mismatch = match(self._picture, picture, self._corners)
        found &= picture.shows_background_at(pixels)
        moves = np.linalg.norm(pixels - self._corners, axis=1)[found]
        repeats = may_repeat and len(moves) and np.median(moves) < _SAME_PICTURE
        if repeats and elapsed < _COASTING and not last.unknown:
            return self._advanced(
                last, Egomotion(self._filter.velocity, self._information), elapsed
            )

        found &= found.sum() >= _BY_CHANCE * len(found)
        self._keep(found)
        pixels = pixels[found]
        if len(pixels) >= FEWEST_CORNERS:
            focal = self.camera.matrix[0, 0]
            motion, agree = self._measure(pixels, mismatch[found], elapsed)
            self._keep(agree)
            pixels = pixels[agree]
            self.whipping = bool(np.linalg.norm(self.ground_flow(motion.velocity)) > _WHIP * focal)
        else:
            self._filter.velocity = self._filter.velocity * np.exp(-elapsed / _COASTING)
            motion = Egomotion(self._filter.velocity, np.zeros((6, 6)))
        self._picture, self._corners = picture, np.vstack([pixels, picture.new_corners(pixels)])
        self.zoomed_since = self._zoom.zoomed_since(self._time, self._places(self._corners))
        self._motion, self._information = self._advanced(last, motion, elapsed), motion.information
        return self._motion

    def _measure(self, pixels: Floats, mismatch: Floats, elapsed: float) -> tuple[Egomotion, Flags]:
        """From the corners to their matches."""
        before, after = self._places(self._corners), self._places(pixels)
        # A patch that looks changed is matched less exactly.
        quality = np.clip((np.median(mismatch) + 1) / (mismatch + 1), 0.2, 1.5)
        pixels_per_flow = elapsed * self.camera.matrix[0, 0] / self._scale[0]
        weights = sharpness(self._picture, self._corners) * quality[:, None, None] * pixels_per_flow
        flow, footing = (after - before) / elapsed, self._footing or _USUAL_FOOTING
        return self._filter.update((before + after) / 2, flow, weights, elapsed, footing)

    def _keep(self, kept: Flags) -> None:
        self._corners = self._corners[kept]
        self._filter.keep(kept)
        self._zoom.keep(kept)

    def _advanced(self, last: CameraMotion, motion: Egomotion, elapsed: float) -> CameraMotion:
        zoom, factors = self._filter.zoom, seeming(self._filter.zoom)
        step = motion.velocity * elapsed / factors
        pose = last.first_from_camera @ pin.exp6(pin.Motion(step[3:], step[:3])).homogeneous
        return CameraMotion(
            time=self._time,
            first_from_camera=pose,
            information=motion.information * np.outer(factors, factors),
            ground_shift=last.ground_shift + self.ground_flow(motion.velocity * elapsed),
            zoom=zoom,
            zoom_deviation=self._filter.zoom_deviation,
        )

    def ground_flow(self, step: Floats) -> Floats:
        """(2,) in pixels: how far the ground under the person moves in a step of the camera."""
        place, inverse_depth = self._footing or _USUAL_FOOTING
        flow = flow_jacobian(place[None], np.array([inverse_depth]), self._filter.zoom)[0] @ step
        return flow * np.diag(self.camera.matrix)[:2]

    def _places(self, pixels: Floats) -> Floats:
        """(x/z, y/z) of pixels of the small copy."""
        return self.camera.normalise((pixels + 0.5) * self._scale - 0.5) if len(pixels) else pixels

    def _note_footing(self, person: Keypoints, time: float) -> None:
        if not person.found:
            return
        places = self.camera.normalise(person.pixels[person.confidence > 0])
        place = np.array([places[:, 0].mean(), places[:, 1].max()])
        inverse_depth = pixels_per_metre(person) / self.camera.matrix[0, 0]
        old = self._footing or Footing(place, inverse_depth)
        gain = -np.expm1(-abs(time - self._time) / _FOOTING_TIME)
        self._footing = Footing(
            old.place + gain * (place - old.place),
            old.inverse_depth + gain * (inverse_depth - old.inverse_depth),
        )
