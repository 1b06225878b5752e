"""image, camera_info -> keypoints, image_warnings, camera_motion, edges."""

from typing import NamedTuple

import cv2
from builtin_interfaces.msg import Time
from sensor_msgs.msg import CompressedImage, Image
from std_msgs.msg import Header

from hoi_estimation import msg
from hoi_estimation.model import arrays
from hoi_estimation.model.camera import Camera
from hoi_estimation.model.observation import Frame, Keypoints
from hoi_estimation.nodes.messages.camera_messages import to_camera_motion, to_edges
from hoi_estimation.nodes.messages.conversion import from_image, to_image, to_keypoints
from hoi_estimation.nodes.runtime.lens import Lens
from hoi_estimation.nodes.runtime.rig import Rig, RigOptions
from hoi_estimation.nodes.runtime.stage import Stage
from hoi_estimation.perception.camera.edges import EdgeFinder
from hoi_estimation.perception.camera.footage_watch import FootageWatch
from hoi_estimation.perception.person import keypoints

_PREVIEW_SIDE = 480
"""In pixels: the longer side of the preview."""


class _Path(NamedTuple):
    """The camera's path since the stamp `first`. Another lens, or another source, begins anew."""

    watch: FootageWatch
    first: Time
    camera: Camera
    anchored_at: float | None
    """The rig's, if the poses are from there."""


class KeypointDetector(Stage[RigOptions]):
    """Also publishes a small `preview`, which RViz can show whatever the camera sends."""

    options_class = RigOptions
    setting_names = ("tool", "person", "max_gap")

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._detector = keypoints.KeypointDetector(self.settings)
        self._lens, self._rig = Lens(self), Rig(self, self.options.rig_frame)
        self._path: _Path | None = None
        # Before the keypoints, so that whoever hears those knows that these will come too.
        self._motions = self.advertise(msg.CameraMotion, "camera_motion")
        self._warnings = self.advertise(msg.ImageWarnings, "image_warnings")
        self._edges = self.advertise(msg.Edges, "edges")
        self._edge_finder = EdgeFinder(endless=True)
        self._keypoints = self.advertise(msg.Keypoints, "keypoints")
        self._preview = self.advertise(Image, "preview", 1)
        self.listen({"image": Image})

    def process(self, time: float, image: Image | CompressedImage) -> None:
        frame = from_image(image, time)
        height, width, _ = frame.image.shape
        person = self.settings.person
        if person and not (0 <= person[0] <= width and 0 <= person[1] <= height):
            self.warn(
                f"`person` is outside the {width}x{height} image. Give X,Y from its top left."
            )
        found = self._detector.detect(frame)
        header = self.answer(time)
        self._look(frame, found, header)
        self._keypoints.publish(to_keypoints(found, (width, height), header))
        if self._preview.get_subscription_count():
            self._preview.publish(to_image(_draw(frame.image, found), header))

    def _look(self, frame: Frame, found: Keypoints, header: Header) -> None:
        """Publish what the picture tells of itself and of the camera."""
        camera = self._lens.camera(header, (frame.image.shape[1], frame.image.shape[0]))
        given = self._rig.mount(header).motion(frame.time)
        path, anchor = self._path, self._rig.anchored_at if given else None
        if not path or path.camera is not camera or path.anchored_at != anchor:
            watch = FootageWatch(camera, keep=False)
            path = self._path = _Path(watch, header.stamp, camera, anchor)
        warnings = path.watch.look(frame, found, given)
        focal_length = camera.matrix[0, 0]
        self._motions.publish(to_camera_motion(path.watch.motion, path.first, focal_length, header))
        self._warnings.publish(msg.ImageWarnings(header=header, warnings=warnings))
        self._edges.publish(to_edges(self._edge_finder.look(frame, found), header))

    def work(self) -> None:
        super().work()
        self._detector.close()


def _draw(image: arrays.Image, found: Keypoints) -> arrays.Image:
    """The image, made small, with a dot on each keypoint that was found."""
    scale = min(1, _PREVIEW_SIDE / max(image.shape))
    small = cv2.resize(image, None, fx=scale, fy=scale)
    for pixel in (found.pixels[found.confidence > 0] * scale).round().astype(int).tolist():
        cv2.circle(small, pixel, 3, (64, 255, 96), cv2.FILLED, cv2.LINE_AA)
    return small
