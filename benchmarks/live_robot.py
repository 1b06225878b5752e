"""A clip through the real nodes to the simulated robot: whether it stays up, and how it follows.

source build/ros.sh
python -m benchmarks.live_robot [CLIP] [--tool hammer] [--robot g1] [--push 50] [--camera]

The nodes are those of replay.launch.xml with simulate:=true. The pelvis is pushed for 0.1 s in
every second of the robot's time, from another side each time. --camera plays the clip as a camera
would, so that frames may be lost or late, and lets the simulator run free of the controller.
"""

import argparse
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from geometry_msgs.msg import PoseStamped, Vector3
from sensor_msgs.msg import JointState
from std_msgs.msg import String

from benchmarks.ros.graph import Graph
from benchmarks.ros.launch_file import read_launch_file
from hoi_estimation.model.robot_motion import JOINT_Q, RATE
from hoi_estimation.nodes.runtime.base import latched
from hoi_estimation.resources import SAMPLE
from hoi_estimation.retargeting.robot.humanoid import load_robot


def main() -> None:
    """Print the figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clip", nargs="?", type=Path, default=SAMPLE / "hammer.mp4")
    parser.add_argument("--tool", default="hammer")
    parser.add_argument("--robot", default="g1")
    parser.add_argument("--push", type=float, default=50, help="in N")
    parser.add_argument("--camera", action="store_true")
    options = parser.parse_args()
    given = {"input": options.clip.resolve(), "tool": options.tool, "robot": options.robot}
    nodes = read_launch_file("replay.launch.xml", simulate="true", **given)
    replay = nodes.pop("replay")
    if options.camera:
        nodes["simulator"].parameters["lockstep"] = False
        for entry in (replay, *nodes.values()):
            entry.parameters["lossless"] = False

    with tempfile.TemporaryDirectory() as folder, Graph(nodes, Path(folder)) as graph:
        statuses = graph.collect(String, "simulator/status", latched(10))
        wanted = graph.collect(JointState, "robot/joint_states")
        pelvis = graph.collect(PoseStamped, "simulator/pelvis")
        pusher, pairs = graph.probe.create_publisher(Vector3, "simulator/push", 10), []

        def note(state: JointState) -> None:
            if wanted:
                pairs.append((state.position, wanted[-1].position))
                if len(pairs) % RATE == 0:
                    side = len(pairs) / RATE * np.pi / 2
                    x, y = options.push * np.array([np.cos(side), np.sin(side)])
                    pusher.publish(Vector3(x=x, y=y))

        def goes_on(poses: int) -> bool:
            return len(wanted) > poses or graph.processes["replay"].poll() == 0

        graph.probe.create_subscription(JointState, "/joint_states", note, 10)
        graph.wait(lambda: graph.probe.count_publishers("/diagnostics") == len(nodes) - 1)
        graph.wait(lambda: any(status.data == "commanded" for status in statuses))
        graph.nodes["replay"] = replay
        graph.start("replay")
        while graph.processes["replay"].poll() != 0:  # However long it takes, while poses come.
            graph.wait(partial(goes_on, len(wanted)))
        rows = len(pairs) + 2 * RATE  # So that a robot about to fall does fall.
        graph.wait(lambda: len(pairs) >= rows)
        said, heights = [s.data for s in statuses], [pose.pose.position.z for pose in pelvis]
        print(graph.log("retargeter"), end="")

    reached, shown = np.array(pairs).swapaxes(0, 1)
    rest = load_robot(options.robot).rest[JOINT_Q]
    print(f"{len(wanted)} poses, {len(pairs) / RATE:.1f} s and {len(pairs) // RATE} pushes")
    print(f"The robot was: {', '.join(said)}")
    print(f"Its pelvis was from {min(heights):.2f} to {max(heights):.2f} m high")
    errors = (np.degrees(abs(angles - shown).mean()) for angles in (reached, rest))
    print("A joint's mean distance from the newest pose: {:.1f}°; at rest, {:.1f}°".format(*errors))


if __name__ == "__main__":
    main()
