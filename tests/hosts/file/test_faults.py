"""Whatever goes wrong, the original is left byte for byte."""

import errno
import os
import subprocess
import sys

import pytest

from ideg_xl.cli import main
from ideg_xl.errors import InputError
from ideg_xl.hosts.file.editing import editing
from ideg_xl.hosts.file.storage import locked, replace_file
from ideg_xl.reading.files import package
from tests.support.books import format_1, parts_of, plain_book, template_bytes, zipped

KILLED_AT_THE_NTH_STEP = """
import os, sys
from ideg_xl.cli import main

steps = iter(range(int(sys.argv[2]), -1, -1))

def deadly(step):
    return lambda *arguments: step(*arguments) if next(steps) else os._exit(9)

os.fsync, os.replace = deadly(os.fsync), deadly(os.replace)
main([sys.argv[3], sys.argv[1]])
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "plant.xlsx").write_bytes(template_bytes())
    return tmp_path / "plant.xlsx"


@pytest.fixture
def refusal(path, capsys):
    def run():
        before = {file.name: file.read_bytes() for file in path.parent.iterdir()}
        assert main(["run", str(path)]) == 1
        assert {file.name: file.read_bytes() for file in path.parent.iterdir()} == before
        return capsys.readouterr().err

    return run


@pytest.mark.parametrize("step", [0, 2, 3])
@pytest.mark.parametrize("command", ["run", "upgrade"])
def test_a_killed_command(path, step, command):
    path.write_bytes(format_1())
    killed = subprocess.run([sys.executable, "-c", KILLED_AT_THE_NTH_STEP, path, str(step), command], check=False)
    assert killed.returncode == 9
    assert path.read_bytes() == format_1()


def test_a_full_disk(refusal, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert "the disk is full. The original is unchanged" in refusal()


def test_a_workbook_that_is_held_for_a_moment_is_still_saved(path, monkeypatch):
    denials, replace = [PermissionError(errno.EACCES, "Access is denied")] * 2, os.replace

    def held(new, target):
        if target.name == path.name and denials:
            raise denials.pop()
        replace(new, target)

    monkeypatch.setattr(os, "replace", held)
    replace_file(path, b"new")
    assert (path.read_bytes(), denials) == (b"new", [])


def test_a_windows_lock_that_is_just_going_is_tried_again(path, monkeypatch):
    denials, open_file = [PermissionError(errno.EACCES, "Access is denied")], os.open

    def going(name, flags):
        if denials:
            raise denials.pop()
        return open_file(name, flags)

    with monkeypatch.context() as windows:
        windows.setattr("sys.platform", "win32")
        windows.setattr(os, "O_TEMPORARY", 0, raising=False)
        windows.setattr(os, "open", going)
        with locked(path):
            assert path.with_name(f".{path.name}.lock").exists()


def test_a_workbook_that_stays_held(refusal, monkeypatch):
    def held(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(os, "replace", held)
    assert "permission was denied. The original is unchanged" in refusal()


@pytest.mark.parametrize("lock", ["~$plant.xlsx", ".~lock.plant.xlsx#"])
def test_a_workbook_that_is_open(path, refusal, lock):
    path.with_name(lock).touch()
    assert "is open in Excel or Calc" in refusal()


def test_a_workbook_that_is_saved_meanwhile(path):
    with pytest.raises(InputError, match="changed by something else"), editing(path):
        path.write_bytes(b"a colleague's save")
    assert path.read_bytes() == b"a colleague's save"


def with_part(name, change):
    parts = parts_of(template_bytes())
    return zipped({**parts, name: change(parts[name])})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: template_bytes()[:5000], "damaged"),
        (lambda: with_part("xl/workbook.xml", lambda xml: xml[:-20]), "damaged"),
        (lambda: with_part("xl/worksheets/sheet2.xml", lambda xml: xml.replace(b"</row>", b"", 1)), "damaged"),
        (lambda: package.OLE_SIGNATURE + "EncryptedPackage".encode("utf-16-le"), "password"),
        (lambda: package.OLE_SIGNATURE + b"Workbook", "Save it as .xlsx"),
        (
            lambda: with_part("xl/workbook.xml", lambda xml: xml.replace(b'"ideg_format">2<', b'"ideg_format">99<')),
            "Upgrade",
        ),
        (lambda: plain_book([[1]]), "not an IDeg workbook"),
    ],
)
def test_what_cannot_be_read_is_refused(path, refusal, content, message):
    path.write_bytes(content())
    assert message in refusal()


def test_a_workbook_that_unpacks_past_the_limit(refusal, monkeypatch):
    monkeypatch.setattr(package, "MOST_UNPACKED_BYTES", 10_000)
    assert "past the limit" in refusal()
