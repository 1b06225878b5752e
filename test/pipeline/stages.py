"""Stages for another process to import."""

import os
import time

from hoi_estimation.errors import UnknownNameError


def squares(values):
    for value in values:
        print("a library's chatter")
        yield value * value


def refuse(values):
    raise UnknownNameError("tool", "hamer", ["hammer"])


def crash(values):
    os.kill(os.getpid(), 9)


def stall(values):
    yield os.getpid()
    time.sleep(60)
