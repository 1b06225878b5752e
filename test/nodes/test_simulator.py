"""The retargeter, the bridge and the simulator as processes, with made-up estimates."""

from itertools import count
from time import monotonic

import numpy as np
import pytest
from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseStamped, Vector3
from sensor_msgs.msg import JointState
from std_msgs.msg import Header, String
from std_srvs.srv import SetBool
from tf2_msgs.msg import TFMessage
from trajectory_msgs.msg import JointTrajectory

from benchmarks.ros.graph import Graph
from benchmarks.ros.launch_file import read_launch_file
from estimation.staged import standing
from hoi_estimation import msg
from hoi_estimation.errors import InputError
from hoi_estimation.nodes.messages import robot_signals, unitree
from hoi_estimation.nodes.messages.estimate_message import to_estimate
from hoi_estimation.nodes.runtime.base import latched
from hoi_estimation.retargeting.control.signals import Command, Measurement
from hoi_estimation.retargeting.robot.humanoid import load_robot
from retargeting import acted

ROBOT_NODES = ("retargeter", "simulator", "unitree_bridge")


def robot_graph(folder, **arguments):
    nodes = read_launch_file("live.launch.xml", simulate="true", **arguments)
    nodes["retargeter"].parameters.update(
        ramp=0.5, timeout=5.0, max_error=3.0
    )  # Load stops nothing.
    return Graph({name: nodes[name] for name in ROBOT_NODES if name in nodes}, folder)


class Person:
    """Shows one pose, ten times a second."""

    def __init__(self, graph, estimate):
        self.graph, self.estimate, self.shown_at = graph, estimate, 0.0
        self.estimates = graph.probe.create_publisher(msg.Estimate, "estimate", 10)

    def until(self, condition):
        self.graph.wait(lambda: self.show() or condition())

    def show(self):
        if monotonic() - self.shown_at > 0.1:
            self.shown_at, now = monotonic(), self.graph.probe.get_clock().now().to_msg()
            self.estimates.publish(to_estimate(self.estimate, Header(stamp=now, frame_id="world")))


def test_the_simulated_robot_crouches_with_the_person_and_takes_a_push(tmp_path):
    lift = acted.deadlift()
    with robot_graph(tmp_path, robot="g1") as graph:
        statuses = graph.collect(String, "simulator/status", latched(10))
        pelvis, frames = (
            graph.collect(PoseStamped, "simulator/pelvis"),
            graph.collect(TFMessage, "/tf"),
        )
        pusher = graph.probe.create_publisher(Vector3, "simulator/push", 1)
        person = Person(graph, lift[len(lift) // 2])
        person.until(lambda: pelvis and pelvis[-1].pose.position.z < 0.66)
        settled = len(pelvis) + 50
        person.until(lambda: len(pelvis) > settled and pusher.get_subscription_count())
        pelvis.clear()
        pusher.publish(Vector3(x=-50.0))
        person.until(lambda: len(pelvis) > 75)
        assert 0.002 < np.ptp([pose.pose.position.x for pose in pelvis]) < 0.08
        assert statuses[-1].data == "commanded"
        assert any(f.transforms[0].child_frame_id == "hoi_simulated/pelvis" for f in frames)

        pusher.publish(Vector3(x=-1000.0))
        person.until(lambda: statuses[-1].data == "fallen")


def test_what_enables_itself_does_not_command_a_real_robot(tmp_path):
    robot, graph = load_robot("g1"), robot_graph(tmp_path, robot="g1", commands="/real")
    assert graph.nodes["retargeter"].remaps["robot/joint_trajectory"] != "/real"
    del graph.nodes["simulator"]
    ticks = count()
    measured = Measurement(robot.rest[7:], 0 * robot.rest[7:], robot.rest[3:7], np.zeros(3))
    with graph:
        commands = graph.collect(JointTrajectory, "robot/joint_trajectory")
        topics = (JointState, "/joint_states"), (robot_signals.Imu, "robot/imu")
        senders = [graph.probe.create_publisher(*topic, 10) for topic in topics]
        graph.wait(lambda: all(sender.get_subscription_count() for sender in senders))

        def report(frame, imu=True):
            header = Header(stamp=graph.probe.get_clock().now().to_msg(), frame_id=frame)
            halves = robot_signals.to_state(measured, robot.joint_names, header)
            halves[1].header = Header(
                stamp=Time(sec=2**31 - 1, nanosec=next(ticks)), frame_id=frame
            )
            for sender, half in zip(senders[: 1 + imu], halves, strict=False):
                sender.publish(half)

        until = monotonic() + 1
        graph.wait(lambda: report("pelvis") or monotonic() > until)
        assert not commands
        graph.wait(lambda: report("hoi/simulator") or commands)
        # The IMU stops, and its clock is far ahead of the joints', which go on.
        stopped = "Commands are stopped. No recent state"
        graph.wait(lambda: report("hoi/simulator", False) or stopped in graph.log("retargeter"))


def test_the_bridge_moves_the_arms_and_hands_them_back(tmp_path):
    with robot_graph(tmp_path, robot="g1_23", unitree="true") as graph:
        sent = graph.collect(unitree.LowCmd, "simulator/arm_sdk")
        states = graph.collect(unitree.LowState, "simulator/lowstate")
        statuses = graph.collect(String, "simulator/status", latched(10))
        joints = graph.collect(JointState, "/joint_states")
        enable = graph.probe.create_client(SetBool, "robot/enable")
        person = Person(graph, acted.acted(standing(1, right_elbow_flexion=100))[0])
        person.until(lambda: len(joints) > 25 and enable.service_is_ready())
        assert not sent, "nothing is sent before robot/enable"
        assert not graph.probe.count_publishers("/arm_sdk")

        def enabled():
            answer = enable.call_async(SetBool.Request(data=True))
            person.until(answer.done)
            return answer.result().success

        person.until(enabled)
        right_elbow = 25  # Unitree's number for it, in both models.
        person.until(lambda: states[-1].motor_state[right_elbow].q < 0.1)
        person.until(lambda: sent[-1].motor_cmd[29].q == 1)
        stiff = [index for index, motor in enumerate(sent[-1].motor_cmd) if motor.kp == 60]
        assert stiff == [12, *range(15, 20), *range(22, 27)]
        assert not any(motor.kp or motor.tau for motor in sent[-1].motor_cmd[:12])

        assert graph.processes["unitree_bridge"].poll() is None
        graph.processes["unitree_bridge"].terminate()
        graph.wait(lambda: sent[-1].motor_cmd[29].q == 0)
        graph.wait(lambda: states[-1].motor_state[right_elbow].q > 0.9)
        assert "fallen" not in [status.data for status in statuses]


def test_the_checksum_is_that_of_unitrees_struct():
    assert unitree.crc32(b"123456789") == 0x0376E6E7  # The catalogue's check of CRC-32/MPEG-2.
    message = unitree.LowCmd(mode_machine=5)
    message.motor_cmd[34].kd = 1.5
    words = np.zeros(250, ">u4")  # The struct is 1004 bytes, of which the last four are the sum.
    words[0], words[1 + 34 * 7 + 5] = 5 << 8, 0x3FC00000
    assert unitree.checksum(message) == unitree.crc32(words.tobytes())
    with pytest.raises(InputError, match="checksum"):
        unitree.Motors(load_robot("g1")).from_command(message)


def test_a_command_that_lacks_a_joint_or_a_number_is_refused():
    command = robot_signals.to_trajectory(Command(*np.array([[[1, np.nan]]] * 3)[:, 0]), ["a", "b"])
    assert robot_signals.from_trajectory(command, ["a"]).torques == [1]
    for name in "bc":
        with pytest.raises(InputError, match=f"position of {name}"):
            robot_signals.from_trajectory(command, [name])
