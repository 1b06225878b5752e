"""A node that takes frames one at a time: how they reach it, and what it says of its state."""

from collections import deque
from collections.abc import Mapping
from functools import partial
from time import monotonic
from typing import Any, ClassVar, TypeVar

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from pydantic import Field
from rclpy.qos import QoSProfile
from sensor_msgs.msg import Image
from std_msgs.msg import Header

from hoi_estimation.errors import InputError
from hoi_estimation.msg import Progress
from hoi_estimation.nodes.base import DEPTH, IMAGE_DEPTH, BaseNode, latched
from hoi_estimation.nodes.buffers import Backlog, Matcher
from hoi_estimation.nodes.camera_topic import CameraTopic
from hoi_estimation.nodes.conversion import nanoseconds, to_stamp
from hoi_estimation.nodes.parameters import Options

QUEUE = "Frames that may wait, live, before the oldest is dropped"
_UNMATCHED = 32
"""Frames whose messages can wait for each other."""


class StageOptions(Options):
    """What a stage can be told."""

    queue: int = Field(3, ge=1, le=DEPTH, description=QUEUE)


Own = TypeVar("Own", bound=StageOptions)


class Stage(BaseNode[Own]):
    """Live, it drops the oldest frames to hold its lag. In a replay, it reports its progress."""

    patience: ClassVar[float] = 1.0
    """Seconds without a frame after which a live stream counts as stopped."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._backlog = Backlog(DEPTH if self.options.lossless else self.options.queue)
        self._headers: deque[tuple[float, Header]] = deque(maxlen=100 * DEPTH)
        self._heard: dict[str, float] = {}
        self._origin: int | None = None
        self._received = -1
        self._published = self._results = 0
        self._lag = 0.0
        self._flushed = True
        self._diagnosed = monotonic(), 0, 0
        self._diagnostics = self.advertise(DiagnosticArray, "/diagnostics", QoSProfile(depth=10))
        self.every(1.0, self._diagnose)
        self._last_stamp: int | None = None
        if self.options.lossless:
            self._progress = self.advertise(Progress, "progress", latched())
            self.create_subscription(Header, "last_frame", self._note_last_frame, latched())

    def process(self, *args: Any, **messages: Any) -> None:
        """Take one frame's time in seconds, then its messages by topic."""
        raise NotImplementedError

    def flush(self) -> None:
        """Give what was held back: the stream has ended, or paused."""

    def measurements(self) -> dict[str, str]:
        """The node's own values for /diagnostics."""
        return {}

    def listen(self, kinds: Mapping[str, Any]) -> None:
        """Subscribe to the topics whose messages, joined by stamp, go to `process`."""
        self._matcher = Matcher(list(kinds), _UNMATCHED)
        for topic, kind in kinds.items():
            receive = partial(self._receive, topic)
            if kind is Image and not self.options.lossless:
                CameraTopic(self, kind, topic, receive)
            else:
                quality = self.quality(IMAGE_DEPTH if kind is Image else DEPTH)
                self.create_subscription(kind, topic, receive, quality)

    def answer(self, time: float) -> Header:
        """Count a result, and give the header of the frame that it is for."""
        while self._headers[0][0] != time:
            self._headers.popleft()
        _, header = self._headers.popleft()
        self._published = nanoseconds(header.stamp)
        self._results += 1
        self._lag = (self.get_clock().now().nanoseconds - self._published) / 1e9
        return header

    def work(self) -> None:
        # Knowing a replay's last frame beforehand, no node can miss the end.
        while self.options.lossless and self._last_stamp is None and not self.ending.wait(0.05):
            pass
        while not self.ending.is_set():
            if messages := self._backlog.take(timeout=0.2):
                self._handle(messages)
            elif not self.options.lossless and self._silent_topics():
                self._flush_once()

    def drain(self) -> None:
        """Process the frames that are still waiting."""
        while messages := self._backlog.take(timeout=0):
            self._handle(messages)

    def _handle(self, messages: dict[str, Any]) -> None:
        header = next(iter(messages.values())).header
        stamp = nanoseconds(header.stamp)
        if self._origin is None:
            self._origin = stamp
        # From the first frame, as a clip's times are: a float would round a date's.
        time = (stamp - self._origin) / 1e9
        self._headers.append((time, header))
        self._flushed = False
        with self.skipping_errors():
            self.process(time, **messages)
        if stamp == self._last_stamp:
            self._flush_once()
        if self.options.lossless and not self.ending.is_set():
            published = to_stamp(self._published)
            report = Progress(node=self.get_name(), taken=header.stamp, published=published)
            self._progress.publish(report)

    def _flush_once(self) -> None:
        if not self._flushed:
            self._flushed = True
            with self.skipping_errors():
                self.flush()

    def _note_last_frame(self, header: Header) -> None:
        self._last_stamp = nanoseconds(header.stamp)

    def _receive(self, topic: str, message: Any) -> None:
        self._heard[topic] = monotonic()
        stamp = nanoseconds(message.header.stamp)
        # A node that restarts in a replay repeats what the topics still hold.
        if self.options.lossless and stamp <= self._received:
            return
        if stamp == self._received:
            raise InputError(
                f"Two messages on '{topic}' have one stamp. Stamp each at its capture."
            )
        if messages := self._matcher.add(topic, stamp, message):
            self._received = stamp
            self._backlog.put(messages)

    def _silent_topics(self) -> list[str]:
        since = monotonic() - self.patience
        return [topic for topic in self._matcher.topics if self._heard.get(topic, since) <= since]

    def _diagnose(self) -> None:
        dropped = self._matcher.dropped + self._backlog.dropped
        then, results_then, dropped_then = self._diagnosed
        self._diagnosed = now, results, _ = monotonic(), self._results, dropped
        values = {
            "rate (Hz)": f"{(results - results_then) / (now - then):.1f}",
            "dropped frames": str(dropped),
            "skipped messages": str(self.skipped),
            **({} if self.options.lossless else {"lag (s)": f"{self._lag:.3f}"}),
            **self.measurements(),
        }
        problem = "Dropping frames" if dropped > dropped_then else ""
        if silent := self._silent_topics():
            problem = f"Waiting for {', '.join(map(self.resolve_topic_name, silent))}"
        status = DiagnosticStatus(
            level=DiagnosticStatus.WARN if problem else DiagnosticStatus.OK,
            name=self.get_fully_qualified_name(),
            message=problem or "Running",
            hardware_id="hoi_estimation",
            values=[KeyValue(key=key, value=value) for key, value in values.items()],
        )
        header = Header(stamp=self.get_clock().now().to_msg())
        self._diagnostics.publish(DiagnosticArray(header=header, status=[status]))
