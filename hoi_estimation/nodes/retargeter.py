"""estimate -> a robot's pose and, once enabled, its commands."""

from collections import deque
from pathlib import Path

from pydantic import Field
from rclpy.duration import Duration
from rclpy.qos import QoSProfile, qos_profile_sensor_data
from sensor_msgs.msg import JointState
from std_srvs.srv import SetBool
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from hoi_estimation import msg
from hoi_estimation.nodes.base import DEPTH
from hoi_estimation.nodes.conversion import to_numbers
from hoi_estimation.nodes.estimate_message import from_estimate
from hoi_estimation.nodes.robot_topics import RobotTopics
from hoi_estimation.nodes.stage import QUEUE, Stage, StageOptions
from hoi_estimation.retargeting.motion import RobotPose
from hoi_estimation.retargeting.robot import load_robot
from hoi_estimation.retargeting.safety import CommandGuard

_LONGEST_WAIT = 0.15
"""Seconds for which a pose may wait for its turn."""


class RetargeterOptions(StageOptions):
    """What the retargeter can be told."""

    queue: int = Field(8, ge=1, le=DEPTH, description=QUEUE)
    robot: str = Field("g1", description="g1, talos, or the path of a robot's YAML file")
    rate: float = Field(50.0, ge=10, le=500, description="Commands in a second")
    ramp: float = Field(2.0, ge=0.1, le=60, description="Time in s to blend into the motion")
    timeout: float = Field(
        0.5, ge=0.05, le=5, description="Age in s at which an estimate or a joint state is stale"
    )
    speed: float = Field(0.5, ge=0.01, le=1, description="Share of each velocity limit to use")


class Retargeter(Stage[RetargeterOptions]):
    """Every command passes the guard, which only the executor's thread changes."""

    options_class = RetargeterOptions

    def __init__(self, name: str) -> None:
        super().__init__(name)
        told = self.options
        self._robot = load_robot(Path(told.robot).expanduser())
        # Only now, since `load_robot` names a missing extra.
        from hoi_estimation.retargeting.causal import CausalRetargeter

        self._retargeter = CausalRetargeter(self._robot)
        self._guard = CommandGuard(self._robot, told.ramp, told.timeout, told.speed)
        self._poses: deque[tuple[float, RobotPose | None]] = deque(maxlen=told.queue)
        self._aimed = -float("inf"), 0.0
        self._topics = RobotTopics(self, self._robot)
        self._commands = self.advertise(
            JointTrajectory, "robot/joint_trajectory", QoSProfile(depth=10)
        )
        self._timer = self.create_timer(1 / told.rate, self._command, autostart=False)
        self.create_subscription(
            JointState, "/joint_states", self._observe, qos_profile_sensor_data
        )
        self.create_service(SetBool, "robot/enable", self._switch)
        self.listen({"estimate": msg.Estimate})

    def process(self, time: float, estimate: msg.Estimate) -> None:
        pose = self._retargeter.push(from_estimate(estimate, time))
        header = self.answer(time)
        self._poses.append((self._now(), pose))
        if pose:
            self._topics.publish(pose, header)

    def measurements(self) -> dict[str, str]:
        return {"commands": self._guard.state}

    def _now(self) -> float:
        return self.get_clock().now().nanoseconds / 1e9

    def _observe(self, state: JointState) -> None:
        self._guard.observe(state.name, state.position, self._now())

    def _switch(self, request: SetBool.Request, response: SetBool.Response) -> SetBool.Response:
        refusal = None
        if not request.data:
            self._guard.disable()
            self._timer.cancel()
        elif not (refusal := self._guard.enable(self._now())):
            self._timer.reset()
        response.success = not refusal
        response.message = refusal or f"Commands are {'on' if request.data else 'off'}."
        self.get_logger().info(response.message)
        return response

    def _aim(self, now: float) -> None:
        """Estimates come a few at a time: spread them out again, or the robot would stutter."""
        while self._poses:
            made_at, pose = self._poses[0]
            aimed_at, last_time = self._aimed
            due_in = aimed_at + 0.75 * (pose.time - last_time) - now if pose else 0
            if due_in > 0 and abs(now - made_at) < _LONGEST_WAIT:
                return
            made_at, pose = self._poses.popleft()
            self._guard.aim(pose, made_at)
            self._aimed = now, pose.time if pose else last_time

    def _command(self) -> None:
        now = self._now()
        self._aim(now)
        if (angles := self._guard.command(now)) is not None:
            # The controller starts at once on a stamp of 0, and refuses to end with a velocity.
            # Two periods keep it moving when the next command is late.
            point = JointTrajectoryPoint(
                positions=to_numbers(angles),
                time_from_start=Duration(seconds=2 / self.options.rate).to_msg(),
            )
            names = self._robot.joint_names
            self._commands.publish(JointTrajectory(joint_names=names, points=[point]))
