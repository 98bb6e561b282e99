#!/usr/bin/env python3
"""Time the commands of a safety case on `avionics 210`, as whole processes, and print a table against the target.

A run meets its target if it ends in time, with intervals within 1%. Linux only.
"""

import argparse
import json
import math
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import architectures
from coupled import FAILURE, PATIENCE, Answer, Coupled, relative_width, row
from process import measure

FUNCTIONS = 210
SECONDS = 15
PROJECT_SECONDS = 1
WIDTH = 0.01
# The condition is catastrophic, so that its single points of failure are searched for too.
REQUIREMENTS = f"condition,target,severity\n{FAILURE},1e-3/h,catastrophic\n"


@dataclass
class Command:
    flags: list[str]
    results: Callable[[dict], list[dict]]  # picks from the JSON what must be within the width


def criticalities(written: dict) -> list[dict]:
    """Hold each actuator's criticality against its rate times the mission. Anything left open misses the target."""
    modes = written["modes"]
    actuators = [m for m in modes if m["cause"].startswith("act") and m["single_point"]]
    is_open = any(e["undecided"] for m in modes for e in m["effect_details"]) or any(
        c["other_failures"] is None for m in modes for c in m["contributes_to"]
    )
    if is_open or len(actuators) != FUNCTIONS:
        return [{}]
    pairs = [(m["criticality"], m["rate"] * written["time"]) for m in actuators]
    return [{"value": pair[0], "lower": min(pair), "upper": max(pair), "bound": "closed form"} for pair in pairs]


COMMANDS = {
    "verify": Command(
        ["--time", "10h", "--requirements", "requirements.csv"],
        lambda written: [{**r, "value": r["computed"]} if r["computed"] is not None else {} for r in written["requirements"]],
    ),
    "fmea": Command(["--time", "10h"], criticalities),
}


def time_command(bench: Coupled, name: str, form: str) -> None:
    command, written = COMMANDS[name], bench.folder / "results.json"
    written.unlink(missing_ok=True)
    run = measure("faultnet", [bench.binary, name, bench.avionics(FUNCTIONS, form), "-o", written.name, *command.flags], bench.folder, PATIENCE)
    if not written.exists():  # the exit status does not tell, since a requirement may fail
        sys.exit(f"faultnet {name} has failed on the form {form}:\n{run.output}")
    results = command.results(json.loads(written.read_text(encoding="utf-8")))
    answer = Answer(run, max(map(relative_width, results)), "/".join(sorted({r.get("bound", "none") for r in results})))
    row(f"avionics {FUNCTIONS} {form}, {name}", answer, f"{SECONDS} s, {WIDTH:.0%}", answer.width <= WIDTH and bench.seconds(run) <= SECONDS)


def time_projects(bench: Coupled, name: str, folder: Path) -> None:
    """Give the slowest of the instance files under a folder that get a table."""
    written, runs = bench.folder / "results.json", {}
    files = sorted(folder.absolute().rglob("*.aaxl2"))
    for file in files:
        written.unlink(missing_ok=True)
        run = measure("faultnet", [bench.binary, name, str(file), "--time", "10h", "-o", written.name], bench.folder, PATIENCE)
        if written.exists() or run.timed_out:
            runs[file.stem, file] = run
        else:
            print(f"{name} refuses {file}: {run.output.strip().splitlines()[-1]}", file=sys.stderr)
    if not runs:
        sys.exit(f"{folder} holds no instance file that {name} takes")
    (stem, _), run = max(runs.items(), key=lambda item: bench.seconds(item[1]))
    work = f"{name}, the slowest of {len(runs)} of {len(files)} instance files: {stem}"
    row(work, Answer(run, math.nan, ""), f"{PROJECT_SECONDS} s", bench.seconds(run) <= PROJECT_SECONDS)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commands", nargs="*", metavar="COMMAND", help=f"some of: {', '.join(COMMANDS)} (default: all)")
    parser.add_argument("--forms", nargs="+", choices=architectures.FORMS, default=architectures.FORMS)
    parser.add_argument("--projects", type=Path, metavar="FOLDER", help="time the OSATE instance files under this folder too")
    parser.add_argument("--cpu", action="store_true", help="judge by processor time, on a machine that has other work")
    options = parser.parse_args()
    if unknown := set(options.commands) - set(COMMANDS):
        parser.error(f"unknown command {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory() as folder:
        bench = Coupled(options, Path(folder))
        bench.write("requirements.csv", REQUIREMENTS)
        print("| Work | CPU, s | Wall, s | MB | Width each way | Bound | Target | Met |\n" + "|---" * 8 + "|")
        for name in options.commands or COMMANDS:
            for form in options.forms:
                time_command(bench, name, form)
            if options.projects:
                time_projects(bench, name, options.projects)


if __name__ == "__main__":
    main()
