"""The live graph against a 25 Hz camera: frames dropped, and the time from image to estimate.

source build/ros.sh
python -m benchmarks.live [CLIP] [--tool hammer] [--robot none] [--seconds 30]

The clip, by default the bundled one, is played forwards and backwards from memory by a reliable
camera in this process. The nodes are those of live.launch.xml, each in its own process.
"""

import argparse
import tempfile
from itertools import count, cycle, islice
from pathlib import Path
from time import monotonic, sleep

import numpy as np
import psutil
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import Image
from std_msgs.msg import Header

from benchmarks.ros.graph import Graph
from benchmarks.ros.launch_file import read_launch_file
from hoi_estimation import msg
from hoi_estimation.formats.footage import open_footage
from hoi_estimation.nodes.conversion import nanoseconds, to_image
from hoi_estimation.resources import SAMPLE

RATE = 25
WARM_UP = 3.0
"""Seconds after the first estimate that are not measured."""


def main() -> None:
    """Print the figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clip", nargs="?", type=Path, default=SAMPLE / "hammer.mp4")
    parser.add_argument("--tool", default="hammer")
    parser.add_argument("--robot", default="none")
    parser.add_argument("--seconds", type=float, default=30)
    told = parser.parse_args()

    frames = islice(open_footage(told.clip), 250)
    images = [to_image(frame.image, Header(frame_id="camera")) for frame in frames]
    nodes = read_launch_file("live.launch.xml", tool=told.tool, robot=told.robot)
    with tempfile.TemporaryDirectory() as folder, Graph(nodes, Path(folder)) as graph:
        psutil.cpu_times_percent()
        lags, cpu = _measure(graph, images, round(told.seconds * RATE))
        stolen = psutil.cpu_times_percent().steal

    arrived = lags[np.isfinite(lags)]
    print(f"{len(lags)} images of {images[0].width}x{images[0].height} at {RATE} Hz")
    print(f"Dropped: {1 - len(arrived) / len(lags):.1%} (target: under 5%)")
    if len(arrived):
        median, high = np.percentile(arrived, [50, 95])
        print(f"Image to estimate: median {median:.3f} s, 95th percentile {high:.3f} s", end=" ")
        print("(target: under 0.5 s)")
    print(f"Time that a virtual machine's host took away: {stolen:.0f}%")
    print(f"Processor time for each image, of the {2000 / RATE:.0f} ms that two cores give:")
    for name, seconds in cpu.items():
        print(f"  {name:24} {1000 * seconds / len(lags):5.1f} ms")


def _measure(graph: Graph, images: list[Image], total: int) -> tuple[np.ndarray, dict[str, float]]:
    """Each image's time to its estimate, NaN if none came, and each process's CPU time."""
    clock = graph.probe.get_clock()
    heard: list[tuple[int, bytes]] = []
    graph.probe.create_subscription(
        msg.Estimate, "estimate", lambda raw: heard.append((clock.now().nanoseconds, raw)), 400,
        raw=True,
    )  # fmt: skip
    camera = graph.probe.create_publisher(Image, "/camera/image_raw", 5)
    graph.wait(lambda: graph.probe.count_publishers("/diagnostics") == len(graph.nodes))
    graph.wait(lambda: camera.get_subscription_count() == 2)
    playing, ticks = cycle([*images, *images[-2:0:-1]]), count(monotonic(), 1 / RATE)

    def film(frames: float) -> list[int]:
        stamps = []
        for image in islice(playing, round(frames)):
            sleep(max(next(ticks) - monotonic(), 0))
            image.header.stamp = clock.now().to_msg()
            camera.publish(image)
            stamps.append(nanoseconds(image.header.stamp))
        return stamps

    graph.wait(lambda: film(RATE) and heard)
    film(WARM_UP * RATE)
    before = _cpu_times(graph)
    stamps = film(total)
    cpu = {name: seconds - before[name] for name, seconds in _cpu_times(graph).items()}
    film(2 * RATE)
    times = {
        nanoseconds(deserialize_message(raw, msg.Estimate).header.stamp): time
        for time, raw in list(heard)
    }
    return np.array([times.get(stamp, np.nan) - stamp for stamp in stamps]) / 1e9, cpu


def _cpu_times(graph: Graph) -> dict[str, float]:
    ids = {name: process.pid for name, process in graph.processes.items()} | {"camera": None}
    return {name: sum(psutil.Process(pid).cpu_times()[:2]) for name, pid in ids.items()}


if __name__ == "__main__":
    main()
