"""Bounded places where messages wait. Stamps are in nanoseconds."""

from collections import deque
from collections.abc import Collection
from threading import Condition
from typing import Any


class Matcher:
    """Joins the messages of several topics that have one stamp.

    Each topic delivers in order, so a whole set means that those begun before it never will be.
    That is told by the order of arrival, not by the stamps, which may go backwards.
    """

    def __init__(self, topics: Collection[str], capacity: int) -> None:
        self.topics, self._capacity = topics, capacity
        self._waiting: dict[int, dict[str, Any]] = {}
        self.dropped = 0

    def add(self, topic: str, stamp: int, message: Any) -> dict[str, Any] | None:
        """The set of messages, by topic, that this one makes whole."""
        parts = self._waiting.setdefault(stamp, {})
        parts[topic] = message
        if len(parts) < len(self.topics):
            if len(self._waiting) > self._capacity:
                self._drop_oldest()
            return None
        while next(iter(self._waiting)) != stamp:
            self._drop_oldest()
        return self._waiting.pop(stamp)

    def _drop_oldest(self) -> None:
        del self._waiting[next(iter(self._waiting))]
        self.dropped += 1


class Backlog:
    """A queue between two threads that drops its oldest item when full."""

    def __init__(self, capacity: int) -> None:
        self._items: deque[Any] = deque(maxlen=capacity)
        self._filled = Condition()
        self.dropped = 0

    def put(self, item: Any) -> None:
        """Never waits."""
        with self._filled:
            self.dropped += len(self._items) == self._items.maxlen
            self._items.append(item)
            self._filled.notify()

    def take(self, timeout: float) -> Any | None:
        """The oldest item, or None if none came in `timeout` seconds."""
        with self._filled:
            found = self._filled.wait_for(lambda: self._items, timeout)
            return self._items.popleft() if found else None
