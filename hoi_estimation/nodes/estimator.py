"""keypoints, endpoints, contacts, camera_info -> estimate, and its standard topics."""

from collections.abc import Callable
from dataclasses import replace
from time import monotonic

import numpy as np
from pydantic import Field
from sensor_msgs.msg import CameraInfo

from hoi_estimation import msg
from hoi_estimation.errors import InputError
from hoi_estimation.estimation.window import WindowEstimator
from hoi_estimation.formats.camera_file import camera_from_info
from hoi_estimation.formats.tool_file import load_tool
from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.camera import Camera
from hoi_estimation.model.estimate import Estimate
from hoi_estimation.model.observation import Endpoints, Observation
from hoi_estimation.nodes.base import DEPTH
from hoi_estimation.nodes.camera_topic import CameraTopic
from hoi_estimation.nodes.conversion import from_contacts, from_endpoints, from_keypoints
from hoi_estimation.nodes.estimate_topics import EstimateTopics
from hoi_estimation.nodes.pace import Pace
from hoi_estimation.nodes.rig import Rig
from hoi_estimation.nodes.stage import QUEUE, Stage, StageOptions
from hoi_estimation.settings import Settings

_MOVED = 0.02
"""A change in the rig's camera pose, in m or rad, that is more than noise."""


class EstimatorOptions(StageOptions):
    """What the estimator can be told."""

    queue: int = Field(6, ge=1, le=DEPTH, description=QUEUE)
    rig_frame: str | None = Field(
        None, description="The rig's frame that has z up and the ground at z = 0"
    )


class Estimator(Stage[EstimatorOptions]):
    """The sliding window. It starts afresh when the camera is not what it was."""

    options_class = EstimatorOptions
    # Also those of perception, whose nodes are restarted if they fail: a bad one must end this.
    setting_names = tuple(name for name in Settings.model_fields if name != "fps")
    # Longer than the contact recogniser's, whose last results would otherwise come too late.
    patience = 2.0

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._tool = load_tool(self.settings)
        self._window: WindowEstimator | None = None
        self._lens: tuple | None = None
        self._pose: Floats | None = None
        self._info = CameraInfo()
        self._residual = np.full(6, np.nan)
        self._topics = EstimateTopics(self)
        self._pace, self._rig = Pace(), None
        inputs = {"keypoints": msg.Keypoints, "contacts": msg.Contacts}
        if self._tool:
            inputs["endpoints"] = msg.Endpoints
        if self.options.lossless:
            inputs["camera_info"] = CameraInfo
        else:
            self._rig = Rig(self, self.options.rig_frame)
            CameraTopic(self, CameraInfo, "camera_info", self._note_info)
        self.listen(inputs)

    def process(
        self,
        time: float,
        keypoints: msg.Keypoints,
        contacts: msg.Contacts,
        endpoints: msg.Endpoints | None = None,
        camera_info: CameraInfo | None = None,
    ) -> None:
        person = from_keypoints(keypoints, time)
        ends = from_endpoints(endpoints, time) if endpoints else Endpoints.unseen(time)
        observation = Observation(person, ends, from_contacts(contacts, time))
        window = self._window_for(keypoints, camera_info or self._info)
        began = monotonic()
        solved = self._advance(lambda: window.push(observation, self._pace.hurried))
        if solved and not self.options.lossless:
            self._pace.note(time, monotonic() - began)

    def flush(self) -> None:
        if self._window:
            self._advance(self._window.flush)

    def measurements(self) -> dict[str, str]:
        force, moment = np.linalg.norm(self._residual.reshape(2, 3), axis=1)
        return {
            "residual force (N)": f"{force:.1f}",
            "residual moment (N m)": f"{moment:.1f}",
            "gravity": "estimated" if self._pose is None else "from the rig",
            "hurried": "yes" if self._pace.hurried else "no",
        }

    def _note_info(self, info: CameraInfo) -> None:
        self._info = info

    def _window_for(self, keypoints: msg.Keypoints, info: CameraInfo) -> WindowEstimator:
        size = keypoints.width, keypoints.height
        lens = size, info.k.tobytes(), info.d.tobytes(), info.width, info.height
        pose = self._rig.world_from_camera(keypoints.header.frame_id) if self._rig else None
        moved = pose is not None and (self._pose is None or abs(pose - self._pose).max() > _MOVED)
        if self._window is None or lens != self._lens or moved:
            self.flush()
            camera = replace(self._camera(info, size), world_from_camera=pose)
            self._window = WindowEstimator(camera, self._tool, self.settings)
            self._lens, self._pose = lens, pose
            self.get_logger().info(
                f"Estimating from {size[0]}x{size[1]} images. The focal length is "
                f"{'calibrated' if camera.calibrated else 'estimated'}, and gravity is "
                f"{self.measurements()['gravity']}."
            )
        return self._window

    def _camera(self, info: CameraInfo, size: tuple[int, int]) -> Camera:
        made_for = info.width, info.height
        try:
            camera = camera_from_info(info.k, info.d, info.distortion_model, made_for, size)
        except InputError as error:
            self.get_logger().warning(f"The calibration is not used. {error}")
            camera = None
        return camera or Camera.uncalibrated(size)

    def _advance(self, solve: Callable[[], list[Estimate]]) -> list[Estimate]:
        try:
            estimates = solve()
        except Exception:
            # The next frame gets a new window, not what is left of this one.
            self._window = None
            raise
        for estimate in estimates:
            self._residual = estimate.residual_wrench
            self._topics.publish(estimate, self.answer(estimate.time))
        return estimates
