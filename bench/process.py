"""Run a program and measure the whole process."""

import math
import os
import re
import resource
import signal
import subprocess
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Timer
from time import perf_counter

MOST_MEMORY = 8 << 30


@dataclass
class Run:
    name: str
    wall: float
    cpu: float  # user and system, over all threads
    megabytes: float
    output: str
    finished: bool
    timed_out: bool

    def number(self, pattern: str) -> float:
        """The number that the pattern's group matches in the output, or NaN."""
        found = re.search(pattern, self.output, re.MULTILINE)
        try:
            return float(found.group(1)) if found and self.finished else math.nan
        except ValueError:
            return math.nan

    def __str__(self) -> str:
        return f"{self.name}: {self.cpu:.2f} s CPU, {self.wall:.2f} s wall, {self.megabytes:.0f} MB"


def measure(name: str, command: list[str], folder: Path, limit: float) -> Run:
    """Run a command for at most so many seconds of wall time."""

    def restrict() -> None:
        resource.setrlimit(resource.RLIMIT_DATA, (MOST_MEMORY, MOST_MEMORY))

    def stop() -> None:
        with suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)

    with tempfile.TemporaryFile("w+", errors="replace") as output:
        start = perf_counter()
        child = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=output, stderr=output, process_group=0, preexec_fn=restrict)  # noqa: PLW1509
        timer = Timer(limit, stop)
        timer.start()
        try:
            _, status, usage = os.wait4(child.pid, 0)
            wall, child.returncode = perf_counter() - start, os.waitstatus_to_exitcode(status)
        finally:
            timer.cancel()
            if child.returncode is None:  # Ctrl-C does not reach its group
                stop()
        output.seek(0)
        return Run(name, wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, output.read(), status == 0, status != 0 and wall >= limit)
