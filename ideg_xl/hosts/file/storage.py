"""Reading and replacing files so that, whatever happens, the original stays whole."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ideg_xl.errors import InputError

MOST_FILE_BYTES = 300_000_000


@contextmanager
def _reporting(key: str, path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(key, path=path, reason=error.strerror or error) from None


def read_file(path: Path) -> bytes:
    with _reporting("file.unreadable", path), path.open("rb") as file:
        content = file.read(MOST_FILE_BYTES + 1)
    if len(content) > MOST_FILE_BYTES:
        raise InputError("file.too_large", megabytes=MOST_FILE_BYTES / 1e6).at(path)
    return content


def backup_of(path: Path) -> Path:
    return path.with_name(f"{path.stem}.backup{path.suffix}")


def require_closed(path: Path) -> None:
    """Excel and Calc leave a lock file beside a workbook that they have open, and would save over our results."""
    for lock in (path.with_name(f"~${path.name}"), path.with_name(f".~lock.{path.name}#")):
        if lock.exists():
            raise InputError("file.open_elsewhere", path=path, lock=lock.name)


def create_file(path: Path, content: bytes) -> None:
    if path.exists():
        raise InputError("file.exists", path=path)
    with _reporting("file.unwritable", path):
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            try:
                file.write(content)
                file.flush()
            except BaseException:
                path.unlink()
                raise


def write_generated(path: Path, content: bytes) -> None:
    """For a file that holds nothing of the user's, and so needs no backup."""
    with _reporting("file.unwritable", path):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)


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
        os.replace(backup, backup_of(path))
        os.replace(new, path)


@contextmanager
def _staged(beside: Path, content: bytes) -> Iterator[str]:
    """The content, safely on the same disk, under a name of its own."""
    handle, name = tempfile.mkstemp(".tmp", f".{beside.stem[:40]}.", beside.parent)
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        shutil.copymode(beside, name)
        yield name
    finally:
        Path(name).unlink(missing_ok=True)
