"""Adding the extension to this user's LibreOffice, removing it, and checking it."""

import json
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from ideg_xl.errors import InputError
from ideg_xl.hosts.calc.oxt import EXTENSION_NAME, IDENTIFIER, build_oxt
from ideg_xl.hosts.file.storage import write_generated
from ideg_xl.hosts.findings import Finding, finding, interpreter_finding, run_quietly
from ideg_xl.messages import Message

OLDEST_LIBREOFFICE = (25, 2)


def libreoffice_program(name: str) -> Path | None:
    on_path = shutil.which("soffice") or shutil.which("libreoffice")
    folders = [Path(on_path).resolve().parent] if on_path else []
    folders += [Path(os.environ.get("PROGRAMFILES", "C:/Program Files"), "LibreOffice/program")]
    folders += [
        Path("/Applications/LibreOffice.app/Contents/MacOS"),
        *sorted(Path("/opt").glob("libreoffice*/program")),
    ]
    # On Windows it is the .com that prints.
    return next((path for folder in folders for end in (".com", "") if (path := folder / (name + end)).is_file()), None)


def libreoffice_version() -> tuple[int, ...]:
    program = libreoffice_program("soffice")
    found = re.search(r" (\d+)\.(\d+)", run_quietly(program, "--version")[1]) if program else None
    return tuple(map(int, found.groups())) if found else ()


def write_calc_extension(folder: Path) -> Path:
    write_generated(folder / EXTENSION_NAME, build_oxt(sys.executable))
    return folder / EXTENSION_NAME


def install_calc() -> list[Message]:
    if libreoffice_version() < OLDEST_LIBREOFFICE:
        raise InputError("mend.libreoffice")
    with tempfile.TemporaryDirectory() as folder:
        _unopkg("add", "--force", write_calc_extension(Path(folder)))
    return [Message("install.calc")]


def uninstall_calc() -> list[Message]:
    _unopkg("remove", IDENTIFIER)
    return [Message("install.removed", program="Calc")]


def calc_is_installed() -> bool:
    program = libreoffice_program("unopkg")
    return program is not None and run_quietly(program, "list", IDENTIFIER)[0]


def examine_calc() -> Iterator[Finding]:
    yield finding("libreoffice", libreoffice_version() >= OLDEST_LIBREOFFICE)
    program = libreoffice_program("unopkg")
    installed, listing = run_quietly(program, "list", IDENTIFIER) if program else (False, "")
    settings = _installed_settings(listing) if installed and "is registered: no" not in listing else None
    yield finding("installed", settings, program="Calc", host="calc")
    if settings:
        yield interpreter_finding(settings["python"], settings["version"])


def _installed_settings(listing: str) -> dict[str, Any] | None:
    place = re.search(r"CACHE(/uno_packages/\S+?\.oxt)", listing)
    roots = (os.environ.get("XDG_CONFIG_HOME"), os.environ.get("APPDATA"), "~/.config", "~/Library/Application Support")
    for root, name in product(filter(None, roots), ("libreoffice", "LibreOffice")) if place else ():
        folder = Path(root, name, "4/user/uno_packages/cache" + unquote(place[1] if place else "")).expanduser()
        with suppress(OSError, ValueError):
            return json.loads((folder / "pythonpath/ideg_calc/settings.json").read_text(encoding="utf-8"))
    return None


def _unopkg(*arguments: str | Path) -> None:
    program = libreoffice_program("unopkg")
    if not program:
        raise InputError("mend.libreoffice")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        raise InputError("install.not_as_root")
    works, printed = run_quietly(program, *arguments)
    if not works:
        raise InputError("install.calc_refused", reason=" ".join(printed.split()))
