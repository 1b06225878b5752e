"""Files and folders that appear whole or not at all, whenever the process dies."""

import ctypes
import errno
import fcntl
import glob
import os
import shutil
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path

from hoi_estimation.errors import InputError

_SUFFIX = ".hoi-partial"
_MOST_LINKED = 5000
"""Entries in a folder, beyond which making a stand-in for it takes too long."""


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Give a path of the same name to write to. It replaces `path` if the block succeeds."""
    with _explained(path):
        target = Path(os.path.realpath(path))
        if target.is_dir():
            raise InputError(f"{path} is a folder. Give the name of a file to write.")
        with _workshop(target.parent, target.name) as workshop:
            draft = workshop / path.name
            yield draft
            _sync(draft)
            draft.replace(target)


@contextmanager
def whole_folder(path: Path, obsolete: Collection[str] = ()) -> Iterator[Path]:
    """Give an empty folder to fill. Its entries go into `path` together if the block succeeds.

    They replace entries of the same names. Those named in `obsolete`, which the block may still add
    to, are removed. Everything else in `path` stays.
    """
    with _explained(path):
        target = Path(os.path.realpath(path))
        check_folder(path)
        cramped = target.is_mount() or (target.is_dir() and not os.access(target.parent, os.W_OK))
        with _workshop(target if cramped else target.parent, target.name) as workshop:
            draft = workshop / "draft"
            draft.mkdir()
            yield draft
            for entry in draft.rglob("*"):
                _sync(entry)
            if not target.exists():
                draft.rename(target)
            elif not cramped and _swap_in_stand_in(target, draft, obsolete, workshop):
                # The folder itself goes back in place, since a shell may be standing in it.
                _move_entries(draft, workshop / "stand-in", obsolete, workshop)
                _exchange(workshop / "stand-in", target)
            else:
                _move_entries(draft, target, obsolete, workshop)


def check_folder(path: Path) -> None:
    """Refuse, before any slow work, a folder that could not be made or written into."""
    with _explained(path):
        target = Path(os.path.realpath(path))
        nearest = next(folder for folder in (target, *target.parents) if folder.exists())
        if not nearest.is_dir():
            raise InputError(f"{nearest} is a file. Give the name of a folder to write into.")
        if not os.access(nearest, os.W_OK | os.X_OK):
            raise OSError(errno.EACCES, "")


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        remedy = "Free some space" if full else "Check the path and its permissions"
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise InputError(f"Cannot write {path}: {cause}. {remedy}, or write elsewhere.") from error


@contextmanager
def _workshop(parent: Path, name: str) -> Iterator[Path]:
    """A hidden folder, locked while in use, so that one left by a killed process can be told."""
    parent.mkdir(parents=True, exist_ok=True)
    prefix = f".{name[:40]}."
    for old in parent.glob(f"{glob.escape(prefix)}*{_SUFFIX}"):
        with suppress(OSError), (old / "lock").open("r+") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            _clear(old)
    workshop = Path(tempfile.mkdtemp(_SUFFIX, prefix, parent))
    try:
        with (workshop / "unlocked").open("w") as lock:
            with suppress(OSError):  # Not every file system has locks.
                fcntl.flock(lock, fcntl.LOCK_EX)
                (workshop / "unlocked").rename(workshop / "lock")
            (workshop / "work").mkdir()
            yield workshop / "work"
    finally:
        _clear(workshop)


def _clear(workshop: Path) -> None:
    """The lock goes last, so that another process can finish this too."""
    shutil.rmtree(workshop / "work", ignore_errors=True)
    shutil.rmtree(workshop, ignore_errors=True)


def _swap_in_stand_in(target: Path, draft: Path, obsolete: Collection[str], workshop: Path) -> bool:
    """Replace `target` in one step by hard links to all it is to hold, if the system can."""
    if len(list(islice(target.rglob("*"), _MOST_LINKED))) == _MOST_LINKED:
        return False
    replaced = {*obsolete, *(entry.name for entry in draft.iterdir())}
    stand_in = workshop / "stand-in"
    try:
        shutil.copytree(draft, stand_in, copy_function=os.link)
        shutil.copytree(
            target,
            stand_in,
            symlinks=True,
            ignore=lambda folder, _: replaced if Path(folder) == target else (),
            copy_function=os.link,
            dirs_exist_ok=True,
        )
        _exchange(stand_in, target)
    except OSError:
        return False
    return True


def _move_entries(draft: Path, target: Path, obsolete: Collection[str], workshop: Path) -> None:
    """Move the old entries out, then the new ones in, so that the two are never mixed."""
    new = sorted(entry.name for entry in draft.iterdir())
    attic = workshop / "attic"
    attic.mkdir()
    moves = [(target / n, attic / n) for n in {*obsolete, *new} if os.path.lexists(target / n)]
    moves += [(draft / name, target / name) for name in new]
    done = []
    try:
        for source, destination in moves:
            source.rename(destination)
            done.append((source, destination))
    except BaseException:
        for source, destination in reversed(done):
            destination.rename(source)
        raise


def _exchange(first: Path, second: Path) -> None:
    """Linux's renameat2 with RENAME_EXCHANGE, which Python does not wrap."""
    rename = getattr(ctypes.CDLL(None, use_errno=True), "renameat2", None)
    at_cwd, exchange = -100, 2
    if rename is None or rename(at_cwd, bytes(first), at_cwd, bytes(second), exchange):
        raise OSError(ctypes.get_errno() or errno.ENOSYS, "cannot exchange folders")


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
