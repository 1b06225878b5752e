from dataclasses import asdict, fields, replace

import numpy as np
import pinocchio as pin
import pytest
from rclpy.serialization import deserialize_message, serialize_message
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from hoi_estimation.errors import InputError
from hoi_estimation.formats.config.camera_file import calibration_from_info
from hoi_estimation.formats.results import ros_view
from hoi_estimation.model.camera import Camera
from hoi_estimation.model.contacts import CONTACT_ROWS
from hoi_estimation.model.estimate import DEVIATION_ROW_NAMES, ROW_NAMES, Estimate, Scene
from hoi_estimation.model.fisheye import Fisheye
from hoi_estimation.model.observation import CameraMotion, Contacts, Endpoints, Keypoints
from hoi_estimation.model.skeleton import BONES
from hoi_estimation.model.transform_tree import TransformTree
from hoi_estimation.nodes.messages import conversion, geometry
from hoi_estimation.nodes.messages.camera_messages import (
    from_camera_motion,
    from_edges,
    to_camera_motion,
    to_edges,
)
from hoi_estimation.nodes.messages.error_bars_message import to_error_bars, with_error_bars
from hoi_estimation.nodes.messages.estimate_message import (
    from_estimate,
    to_estimate,
    to_review,
    with_review,
)
from hoi_estimation.nodes.messages.supports_message import to_supports, with_supports
from hoi_estimation.nodes.runtime.joined_path import JoinedPath
from made_paths import gliding

HEADER = Header(stamp=conversion.to_stamp(2_500_000_000))
POSE = pin.exp6(np.array([1, 2, 3, 0.3, -0.2, 0.9])).homogeneous
SCENE = Scene(70, 1.8, np.linspace(0.9, 1.1, len(BONES)), "hammer", 4, 0.9, np.eye(3), POSE)
BLANK = Estimate(scene=SCENE, time=2.5)


def sent(message):
    return deserialize_message(serialize_message(message), type(message))


def filled(blank):
    """With a different number in every place of every array."""
    random, values = np.random.default_rng(0), {}
    for field in fields(blank):
        if isinstance(value := getattr(blank, field.name), np.ndarray):
            numbers = random.random(value.shape)
            values[field.name] = numbers > 0.5 if value.dtype == bool else numbers
    return replace(blank, **values)


@pytest.mark.parametrize("estimate", [BLANK, replace(filled(BLANK), tracked=True)])
def test_an_estimate_arrives_whole(estimate):
    arrived = from_estimate(sent(to_estimate(estimate, HEADER)), 2.5)
    for name in ROW_NAMES:
        np.testing.assert_array_equal(getattr(arrived, name), getattr(estimate, name), name)
    assert arrived.scene.world_from_camera == pytest.approx(POSE)
    np.testing.assert_equal(asdict(replace(arrived.scene, world_from_camera=POSE)), asdict(SCENE))


def test_observations_arrive_whole():
    keypoints, endpoints, contacts = (
        filled(blank(2.5)) for blank in (Keypoints.nobody, Endpoints.unseen, Contacts.unknown)
    )
    # The message has no word on the supports.
    contacts = Contacts(2.5, contacts.fixed[CONTACT_ROWS], contacts.tool[CONTACT_ROWS])
    for value, message, read in (
        (keypoints, conversion.to_keypoints(keypoints, (4, 3), HEADER), conversion.from_keypoints),
        (endpoints, conversion.to_endpoints(endpoints, HEADER), conversion.from_endpoints),
        (contacts, conversion.to_contacts(contacts, HEADER), conversion.from_contacts),
    ):
        np.testing.assert_equal(asdict(read(sent(message), 2.5)), asdict(value))


def test_a_message_of_the_wrong_size_or_with_a_nan_is_refused():
    keypoints = conversion.to_keypoints(Keypoints.nobody(0), (4, 3), HEADER)
    keypoints.pixels[5] = np.nan
    with pytest.raises(InputError, match="'pixels' is not finite"):
        conversion.from_keypoints(keypoints, 0)
    keypoints.pixels.pop()
    with pytest.raises(InputError, match="'pixels' has 45 numbers"):
        conversion.from_keypoints(keypoints, 0)
    estimate = to_estimate(BLANK, HEADER)
    estimate.joint_positions.pop()
    with pytest.raises(InputError, match="joint_positions"):
        from_estimate(estimate, 0)


@pytest.mark.parametrize("count", [5, 8])
def test_a_calibration_arrives_whole(count):
    size = 640, 480
    camera = Camera(size, Camera.uncalibrated(size).matrix, distortion=np.arange(count) / 100)
    info = sent(conversion.to_camera_info(camera, size, HEADER))
    arrived, _ = calibration_from_info(info.k, info.d, info.distortion_model, size).camera(size)
    np.testing.assert_allclose(arrived.matrix, camera.matrix)
    np.testing.assert_array_equal(arrived.distortion[:count], camera.distortion)


def test_a_fisheye_arrives_as_one():
    size = 640, 480
    camera = Camera(size, Camera.uncalibrated(size).matrix, distortion=Fisheye([0.1, 0.02, 0, 0]))
    info = sent(conversion.to_camera_info(camera, size, HEADER))
    arrived, _ = calibration_from_info(info.k, info.d, info.distortion_model, size).camera(size)
    np.testing.assert_array_equal(arrived.distortion.coefficients, [0.1, 0.02, 0, 0])


def test_error_bars_arrive_whole_or_are_refused():
    estimate = filled(BLANK)
    message = sent(to_error_bars(estimate, HEADER))
    arrived = with_error_bars(BLANK, message)
    for name in DEVIATION_ROW_NAMES:
        np.testing.assert_array_equal(getattr(arrived, name), getattr(estimate, name), name)
    message.contact_forces.pop()
    with pytest.raises(InputError, match="contact_force_deviations has the shape"):
        with_error_bars(BLANK, message)


def test_a_review_brings_what_the_estimate_lacks():
    estimate = replace(filled(BLANK), camera_moved=True, scene=replace(SCENE, sex="female"))
    arrived = with_review(BLANK, sent(to_review(estimate, [], HEADER)))
    assert arrived.scene.sex == "female"
    for name in ("tool_residual_wrench", "camera_moved", "ground_velocity"):
        np.testing.assert_array_equal(getattr(arrived, name), getattr(estimate, name), name)


def test_the_supports_arrive_by_name():
    estimate = filled(BLANK)
    estimate.support_states[:] = np.arange(len(estimate.support_states)) % 3 == 0
    message = sent(to_supports(estimate, HEADER))
    message.supports.reverse()
    arrived = with_supports(BLANK, message)
    for name in ("support_states", "support_positions", "support_forces"):
        np.testing.assert_array_equal(getattr(arrived, name), getattr(estimate, name), name)
    message.supports[0].name = "tail"
    with pytest.raises(InputError, match="no support 'tail'"):
        with_supports(BLANK, message)


@pytest.mark.parametrize("information", [None, np.arange(36.0).reshape(6, 6)])
def test_the_cameras_motion_arrives_whole(information):
    motion = CameraMotion(2.5, POSE, information, np.array([3.0, -4.0]))
    message = to_camera_motion(motion, HEADER.stamp, 500, HEADER)
    arrived = from_camera_motion(sent(message), 2.5)
    assert arrived.first_from_camera == pytest.approx(POSE)
    np.testing.assert_equal(asdict(replace(arrived, first_from_camera=POSE)), asdict(motion))
    assert from_camera_motion(sent(to_camera_motion(None, HEADER.stamp, 500, HEADER)), 2.5) is None
    message.first_from_camera.translation.x = np.nan
    with pytest.raises(InputError, match="'first_from_camera' is not finite"):
        from_camera_motion(message, 2.5)


def test_edges_arrive_whole_and_broken_ones_are_refused():
    edges = np.arange(12.0).reshape(3, 2, 2)
    with_a_point = np.vstack([edges, np.ones((1, 2, 2))])
    np.testing.assert_array_equal(from_edges(sent(to_edges(with_a_point, HEADER))), edges)
    assert from_edges(sent(to_edges(None, HEADER))) is None
    for broken in (np.arange(7.0), np.full(4, np.nan)):
        with pytest.raises(InputError, match="'pixels'"):
            from_edges(to_edges(broken, HEADER))


def test_a_path_carries_on_when_its_source_changes():
    def step(count):
        return np.linalg.matrix_power(POSE, count)

    def follow(source, count):
        return path.follow(0, source, CameraMotion(0, step(count), np.eye(6), np.full(2, count)))

    path = JoinedPath()
    assert follow("tracker", 3).first_from_camera == pytest.approx(step(0))
    assert follow("tracker", 5).first_from_camera == pytest.approx(step(2))
    for unseen in (path.follow_message(0, None), path.follow(0, "restarted", None)):
        assert unseen.first_from_camera == pytest.approx(step(2))
        assert not unseen.information.any()
    later = follow("restarted", 1)
    assert later.first_from_camera == pytest.approx(step(3))
    assert later.ground_shift.tolist() == [3, 3] and later.information.any()

    path = JoinedPath()
    assert path.follow_message(0, None) is None
    assert follow("rig", 1).first_from_camera == pytest.approx(step(1))


def test_tfs_tree_goes_up_and_down_and_forgets_a_bag_that_has_looped():
    def add(time, parent, child, pose):
        header = Header(stamp=conversion.to_stamp(round((time or 0) * 1e9)), frame_id=parent)
        links = geometry.to_children({child: geometry.pose_of(pose)}, header)
        tree.add(TFMessage(transforms=links), static=time is None)

    tree, other = TransformTree(10), pin.exp6(np.array([0, 1, 0, 1, 0.5, 0])).homogeneous
    add(None, "b", "c", other)
    add(None, "a", "d", other)
    for time in (5.0, 5.2):
        add(time, "a", "b", gliding(time))
    assert tree.pose("d", "c", 5.05) == pytest.approx(np.linalg.inv(other) @ gliding(5.05) @ other)
    assert tree.pose("d", "c", 6) is None and tree.pose("elsewhere", "c", 5.05) is None
    add(1.0, "a", "b", POSE)
    assert tree.pose("a", "b", 5.05) == pytest.approx(POSE)


def test_nothing_is_drawn_or_placed_without_an_estimate():
    assert not ros_view.frames_in_world(BLANK)
    assert not any(len(shape.points) for shape in ros_view.shapes(BLANK))


def test_the_tools_frame_points_at_its_head():
    estimate = filled(BLANK)
    place = pin.XYZQUATToSE3(ros_view.frames_in_world(estimate)[ros_view.TOOL_FRAME])
    handle, head = estimate.tool_endpoints
    assert place.act(np.array([0, 0, np.linalg.norm(head - handle)])) == pytest.approx(head)
