"""A worker process, spoken to in lines of JSON. It is started again when dead, and killed when it hangs."""

from __future__ import annotations

import json
import os
import subprocess
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

# Calc sets these for its own Python.
_CALCS_OWN = ("PYTHONPATH", "PYTHONHOME", "LD_LIBRARY_PATH")


class WorkerError(Exception):
    """Its argument is `no_python` or `timed_out`."""


class Worker:
    def __init__(self, python: str, time_limit: float) -> None:
        self._python, self._time_limit = python, time_limit
        self._process: subprocess.Popen[bytes] | None = None
        self._deadline: float | None = None
        self._timed_out = False
        self._lock = threading.Lock()

    def ask(self, request: Any, serve: Callable[[Any], Any] | None = None) -> Any:
        """With `serve`, the worker may ask things back before it answers."""
        with self._lock:
            try:
                return self._converse(request, serve)
            except WorkerError:
                # A cell's call changes nothing, so it can be made again. A button may be half done.
                if serve or self._timed_out:
                    raise
                return self._converse(request, None)

    def _converse(self, message: Any, serve: Callable[[Any], Any] | None) -> Any:
        self._timed_out = False
        try:
            process = self._running()
            assert process.stdin
            assert process.stdout
            while True:
                self._deadline = time.monotonic() + self._time_limit
                process.stdin.write(json.dumps(message).encode() + b"\n")
                process.stdin.flush()
                reply = json.loads(process.stdout.readline())
                self._deadline = None
                if "answer" in reply or not serve:
                    return reply["answer"]
                message = serve(reply)
        except (OSError, ValueError):
            self.stop()
            raise WorkerError("timed_out" if self._timed_out else "no_python") from None

    def _running(self) -> subprocess.Popen[bytes]:
        if not self._process or self._process.poll() is not None:
            self.stop()
            self._process = subprocess.Popen(
                # -P and -E keep the current folder and PYTHONPATH off the import path.
                [self._python, "-P", "-E", "-m", "ideg_xl.hosts.calc.worker"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env={name: value for name, value in os.environ.items() if name not in _CALCS_OWN},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            threading.Thread(target=self._watch, args=(self._process,), daemon=True).start()
        return self._process

    def _watch(self, process: subprocess.Popen[bytes]) -> None:
        while process.poll() is None:
            deadline = self._deadline
            if deadline and time.monotonic() > deadline:
                self._timed_out = True
                process.kill()
            time.sleep(0.25)

    def stop(self) -> None:
        process, self._process, self._deadline = self._process, None, None
        if process:
            process.kill()
            with suppress(OSError, ValueError):
                process.communicate()
