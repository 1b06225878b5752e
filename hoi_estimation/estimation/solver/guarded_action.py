"""Errors and Ctrl-C inside Crocoddyl's compiled solvers.

An exception that leaves a Python action model in one of their parallel loops aborts the process.
So it is kept, the models idle through what is left of the solve, and it is raised afterwards.
"""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from threading import current_thread, main_thread
from typing import Any

_KEPT: ContextVar[list[BaseException] | None] = ContextVar("kept errors", default=None)


def guarded(method: Callable[..., None]) -> Callable[..., None]:
    """For an action model's `calc` and `calcDiff`. It acts inside `keeping_errors`."""

    @wraps(method)
    def call(*arguments: Any) -> None:
        if (kept := _KEPT.get()) is None:
            method(*arguments)
        elif not kept:
            try:
                method(*arguments)
            except BaseException as error:
                kept.append(error)

    return call


@contextmanager
def keeping_errors() -> Iterator[None]:
    """Around a compiled solver's `solve`. Raises the first error that was kept."""
    kept: list[BaseException] = []
    token, on_ctrl_c = _KEPT.set(kept), signal.getsignal(signal.SIGINT)

    def keep_ctrl_c(*arguments: Any) -> None:
        """Python may handle a signal on entering a method, before any `try` in it."""
        try:
            on_ctrl_c(*arguments)  # type: ignore[misc, operator]
        except BaseException as error:
            kept.append(error)

    if handled := callable(on_ctrl_c) and current_thread() is main_thread():
        signal.signal(signal.SIGINT, keep_ctrl_c)
    try:
        yield
    finally:
        _KEPT.reset(token)
        if handled:
            signal.signal(signal.SIGINT, on_ctrl_c)
        if kept:
            raise kept[0]
