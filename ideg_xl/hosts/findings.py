"""What `ideg-xl doctor` reports."""

import re
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ideg_xl.messages import Message


@dataclass(frozen=True)
class Finding:
    """A problem stops the add-in from working, and its message says how to mend it. A note only might."""

    state: Literal["ok", "note", "problem"]
    message: Message


def finding(key: str, is_fine: object, otherwise: Literal["note", "problem"] = "problem", **values: object) -> Finding:
    return Finding("ok" if is_fine else otherwise, Message(f"{'fine' if is_fine else 'mend'}.{key}", **values))


def run_quietly(*command: str | Path) -> tuple[bool, str]:
    """Whether a program succeeded, and what it printed."""
    try:
        done = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=180, check=False)
    except (OSError, subprocess.TimeoutExpired) as error:
        return False, str(error)
    return done.returncode == 0, (done.stdout + done.stderr).strip()


def console_python(python: str) -> str:
    """pythonw has nowhere to print."""
    return re.sub(r"(?i)pythonw\.exe$", "python.exe", python)


def interpreter_finding(python: str, built_for: str) -> Finding:
    """Whether the add-in's Python starts, and holds the version that the add-in was built from."""
    works, printed = run_quietly(console_python(python), "-P", "-E", "-m", "ideg_xl", "--version")
    if not works:
        return finding("interpreter", False, python=python, reason=printed.rpartition("\n")[2])
    return finding("version", printed.split()[-1] == built_for, python=python, built=built_for, found=printed)
