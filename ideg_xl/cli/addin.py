"""The commands that install, remove and check the add-ins."""

from argparse import Namespace

from ideg_xl.cli.output import complain
from ideg_xl.hosts.calc.install import (
    calc_is_installed,
    examine_calc,
    install_calc,
    uninstall_calc,
    write_calc_extension,
)
from ideg_xl.hosts.excel.doctor import examine_excel
from ideg_xl.hosts.excel.install import excel_is_installed, install_excel, uninstall_excel, write_excel_addin
from ideg_xl.hosts.excel.machine import Machine
from ideg_xl.messages import Message, text

HOSTS = ("excel", "calc")


def install(arguments: Namespace) -> None:
    machine = Machine()
    if arguments.to:
        for host in [arguments.host] if arguments.host else HOSTS:
            path = write_excel_addin(arguments.to, machine) if host == "excel" else write_calc_extension(arguments.to)
            print(text("cli.written", path=path))
    else:
        host = arguments.host or _usual_host(machine)
        print(*(install_excel(machine) if host == "excel" else install_calc()), sep="\n")


def uninstall(arguments: Namespace) -> None:
    machine = Machine()
    hosts = [host for host in _installed(machine) if arguments.host in (None, host)]
    said = [line for host in hosts for line in (uninstall_excel(machine) if host == "excel" else uninstall_calc())]
    print(*said or [Message("install.nothing_to_remove")], sep="\n")


def doctor(arguments: Namespace) -> int:
    machine, problems = Machine(), 0
    for host in [arguments.host] if arguments.host else _installed(machine) or [_usual_host(machine)]:
        for found in examine_excel(machine) if host == "excel" else examine_calc():
            print(f"{text(f'finding.{found.state}'):9}{found.message}")
            problems += found.state == "problem"
    if problems:
        complain(text("finding.problems", problems=problems))
    return int(problems > 0)


def _usual_host(machine: Machine) -> str:
    return "excel" if machine.platform in ("win32", "darwin") else "calc"


def _installed(machine: Machine) -> list[str]:
    return [
        host for host, found in zip(HOSTS, (excel_is_installed(machine), calc_is_installed()), strict=True) if found
    ]
