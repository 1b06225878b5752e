"""TF gives the same poses through tf2_ros, or its mock where there is none, as without it."""

import runpy
import sys
from unittest.mock import Mock

import numpy as np
import pytest
from rclpy.qos import qos_profile_sensor_data
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

import mock_tf2
from benchmarks.ros.graph import Graph
from hoi_estimation.nodes.messages import conversion, geometry
from hoi_estimation.nodes.runtime import live_tree, ros_libraries, tf_stand_in
from hoi_estimation.nodes.runtime.base import latched

TF2 = ros_libraries.tf2_ros if ros_libraries.HAS_TF2 else mock_tf2


def link(parent, child, time, x):
    header = Header(stamp=conversion.to_stamp(round(time * 1e9)), frame_id=parent)
    return geometry.to_children({child: np.array([x, 0, 0, 0, 0, 0, 1.0])}, header)[0]


def drive(tree, times, speed):
    for time in times:
        tree.set_transform(link("odom", "base", time, speed * time), "test")


def place(tree, time):
    pose = tree.pose("odom", "base", time)
    return None if pose is None else pose[0, 3]


@pytest.fixture(params=[TF2, tf_stand_in], ids=["tf2", "stand-in"])
def tree(request, monkeypatch):
    monkeypatch.setattr(live_tree, "tf2_ros", request.param)
    monkeypatch.setattr(live_tree, "HAS_TF2", request.param is TF2)
    return live_tree.LiveTree()


@pytest.mark.parametrize("installed", [True, False])
def test_tf2_ros_is_taken_where_it_imports(monkeypatch, installed):
    library = Mock(__name__="tf2_ros") if installed else None
    monkeypatch.setitem(sys.modules, "tf2_ros", library)
    chosen = runpy.run_path(ros_libraries.__file__)
    assert (chosen["tf2_ros"], chosen["HAS_TF2"]) == (library or tf_stand_in, installed)


def test_a_pose_is_the_buffers_where_it_has_one(monkeypatch):
    buffer = Mock(lookup_transform=lambda target, source, time: link(target, source, 0, 7.0))
    monkeypatch.setattr(live_tree, "tf2_ros", Mock(Buffer=lambda _: buffer))
    monkeypatch.setattr(live_tree, "HAS_TF2", True)
    tree = live_tree.LiveTree()
    drive(tree, [5.0, 5.1], 1)
    assert place(tree, 5.05) == 7


def test_a_latched_link_and_a_best_effort_one_are_heard(tree, tmp_path):
    with Graph({}, tmp_path) as graph:
        static = TFMessage(transforms=[link("base", "camera", 0, 0.5)])
        graph.probe.create_publisher(TFMessage, "/tf_static", latched()).publish(static)
        tree.listen(graph.probe)
        topic = graph.probe.create_publisher(TFMessage, "/tf", qos_profile_sensor_data)
        moving = TFMessage(transforms=[link("odom", "base", t, t) for t in (5.0, 5.1)])

        def pose():
            topic.publish(moving)
            with tree.changed:
                return tree.pose("odom", "camera", 5.05)

        graph.wait(lambda: pose() is not None)
        assert pose()[0, 3] == pytest.approx(5.55)


def test_a_still_camera_on_tf_holds_after_its_last_stamp(tree):
    drive(tree, [5.0, 6.0], 0)
    assert place(tree, 6.9) == 0


def test_a_moving_camera_is_unknown_in_a_dropout_and_after_its_last_stamp(tree):
    drive(tree, [*np.arange(1, 2, 0.1), *np.arange(4, 5, 0.1)], 1)
    assert [place(tree, time) for time in (1.55, 3, 6)] == [pytest.approx(1.55), None, None]


def test_a_bag_that_has_looped_is_not_answered_from_its_last_round(tree):
    drive(tree, np.arange(1, 4, 0.1), 1)
    drive(tree, [1.05, 1.25], 2)
    assert place(tree, 1.1) == pytest.approx(2.2)


def test_the_time_zero_is_not_the_latest(tree):
    drive(tree, [0.0, 0.1, 0.2], 1)
    assert place(tree, 0) == 0
