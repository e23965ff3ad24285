"""Putting the add-in where Excel finds it, for this user."""

from pathlib import Path

from ideg_xl.errors import InputError
from ideg_xl.hosts.excel.addin import Build, build_xlam
from ideg_xl.hosts.excel.machine import Machine
from ideg_xl.hosts.excel.macros import ADDIN_NAME, SCRIPT_NAME, apple_script
from ideg_xl.hosts.file.storage import write_generated
from ideg_xl.messages import Message


def write_excel_addin(folder: Path, machine: Machine, script_folder: Path | None = None) -> Path:
    build = Build(machine.python(), machine.bridge_folder())
    write_generated(folder / ADDIN_NAME, build_xlam(build))
    if machine.platform == "darwin":
        write_generated((script_folder or folder) / SCRIPT_NAME, apple_script(build.python).encode("utf-16"))
    return folder / ADDIN_NAME


def install_excel(machine: Machine) -> list[Message]:
    _require_closed_excel(machine)
    path = write_excel_addin(machine.startup_folder, machine, machine.script_folder)
    on_mac = [Message("addin.no_cells_on_mac")] if machine.platform == "darwin" else []
    return [Message("install.excel", path=path), *on_mac]


def excel_is_installed(machine: Machine) -> bool:
    return (machine.startup_folder / ADDIN_NAME).exists()


def uninstall_excel(machine: Machine) -> list[Message]:
    _require_closed_excel(machine)
    (machine.startup_folder / ADDIN_NAME).unlink(missing_ok=True)
    (machine.script_folder / SCRIPT_NAME).unlink(missing_ok=True)
    return [Message("install.removed", program="Excel")]


def _require_closed_excel(machine: Machine) -> None:
    if machine.platform not in ("win32", "darwin"):
        raise InputError("install.no_excel")
    if machine.excel_is_running():
        raise InputError("install.close_first", program="Excel")
