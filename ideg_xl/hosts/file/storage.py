"""Reading and replacing files so that, whatever happens, the original stays whole."""

import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import chain, count
from pathlib import Path

from ideg_xl.errors import InputError, reason_of
from ideg_xl.reading.files.limits import read_file

_LOCK_SECONDS, _SWAP_SECONDS, _PAUSE_SECONDS = 600, 1, 0.05
_NOTHING_TO_LOCK = -1


@contextmanager
def _reporting(key: str, path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(key, path=path, reason=reason_of(error)) from None


def backup_of(path: Path) -> Path:
    return path.with_name(f"{path.stem}.backup{path.suffix}")


def is_backup(path: Path) -> bool:
    return path.stem.endswith(".backup")


def require_closed(path: Path) -> None:
    """Excel and Calc leave a lock file beside a workbook that they have open, and would save over our results."""
    for lock in (path.with_name(f"~${path.name}"), path.with_name(f".~lock.{path.name}#")):
        if lock.exists():
            raise InputError("file.open_elsewhere", path=path, lock=lock.name)


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Wait until no other run of ours is changing the file. The system lets go of the lock when a process dies."""
    deadline = time.monotonic() + _LOCK_SECONDS
    while (handle := _try_to_lock(path)) is None:
        if time.monotonic() > deadline:
            raise InputError("file.busy", path=path)
        time.sleep(_PAUSE_SECONDS)
    try:
        yield
    finally:
        if handle != _NOTHING_TO_LOCK:
            os.close(handle)


def _try_to_lock(path: Path) -> int | None:
    """None while another holds it. What is wrong with a file that cannot be locked is told when it is read or saved."""
    if sys.platform == "win32":
        # An open file cannot be replaced there, so the lock is a file beside it that goes with its handle.
        lock = path.resolve().with_name(f".{path.name}.lock")
        # A lock that is just going is denied like a folder that cannot be written, but only once.
        for _ in range(3):
            try:
                return os.open(lock, os.O_CREAT | os.O_EXCL | os.O_TEMPORARY)
            except OSError as error:
                if isinstance(error, FileExistsError) or os.path.lexists(lock):
                    return None
                time.sleep(_PAUSE_SECONDS)
        return _NOTHING_TO_LOCK
    import fcntl

    try:
        handle = os.open(path, os.O_RDWR if os.access(path, os.W_OK) else os.O_RDONLY)
    except OSError:
        return _NOTHING_TO_LOCK
    try:
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        # The run before may have swapped a new file in meanwhile.
        if os.path.samestat(os.fstat(handle), os.stat(path)):
            return handle
    except BlockingIOError:
        pass
    except OSError:
        # A file system with no locks. `replace_file` still refuses a file that has changed.
        return handle
    os.close(handle)
    return None


def free_path(path: Path) -> Path:
    """The path itself or, if a file has it, the first with a number that none has."""
    numbered = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    return next(each for each in chain([path], numbered) if not each.exists())


def create_file(path: Path, content: bytes) -> None:
    if path.exists():
        raise InputError("file.exists", path=path)
    with _reporting("file.unwritable", path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with path.open("xb") as file:
                file.write(content)
        except BaseException as error:
            if not isinstance(error, FileExistsError):
                path.unlink(missing_ok=True)
            raise


def write_generated(path: Path, content: bytes) -> None:
    """For a file that holds nothing of the user's, and so needs no backup."""
    if not path.is_file():
        create_file(path, content)
        return
    with _reporting("file.unwritable", path), _staged(path := path.resolve(), content) as new:
        _swap(new, path)


def replace_file(path: Path, content: bytes, expected: bytes | None = None) -> None:
    """Keep what is there as a backup, then swap the new content in. `expected` is what was read from it."""
    if not path.exists():
        create_file(path, content)
        return
    path = path.resolve()
    require_closed(path)
    old = read_file(path)
    if expected is not None and old != expected:
        raise InputError("file.changed", path=path)
    if not os.access(path, os.W_OK):
        raise InputError("file.read_only", path=path)
    with _reporting("file.unwritable", path), _staged(path, content) as new, _staged(path, old) as backup:
        _swap(backup, backup_of(path))
        _swap(new, path)


def _swap(new: str, path: Path) -> None:
    """Windows refuses while anything has the file open, as a waiting run or a virus scanner does for a moment."""
    deadline = time.monotonic() + _SWAP_SECONDS
    while time.monotonic() < deadline:
        with suppress(PermissionError):
            return os.replace(new, path)
        time.sleep(_PAUSE_SECONDS)
    return os.replace(new, path)


@contextmanager
def _staged(beside: Path, content: bytes) -> Iterator[str]:
    """The content, safely on the same disk, under a name of its own."""
    handle, name = tempfile.mkstemp(".tmp", f".{beside.stem[:40]}.", beside.parent)
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if sys.platform != "win32":
            # Only root may give a file away, and anyone else still keeps its group if they can.
            for owner in (-1, beside.stat().st_uid):
                with suppress(OSError):
                    os.chown(name, owner, beside.stat().st_gid)
        shutil.copymode(beside, name)
        yield name
    finally:
        Path(name).unlink(missing_ok=True)
