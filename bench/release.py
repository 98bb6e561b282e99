#!/usr/bin/env python3
"""Time the rows of solver.py against an earlier release of faultnet, as whole processes, and print a table.

The two programs take turns, so that a change in the machine's speed meets both alike. A ratio is the median over those
pairs of runs, and one above 1 means that the present code is slower. Linux only.
"""

import argparse
import math
import shutil
import sys
import tempfile
from pathlib import Path
from statistics import median

import solver
from process import Run, measure
from solver import Bench, Work, program

FEWEST_PAIRS = 5
VALUE = r'"value": ?([^,\s]+)'


class Releases(Bench):
    def run(self, binary: str, work: Work) -> Run:
        command = [binary, "solve", work.file, "--format", "json", *work.flags, *(f"--measure={m}" for m in work.measures)]
        run = measure(binary, command, self.folder, 600)
        if not run.finished:
            sys.exit(f"{binary} has failed on {work.name}:\n{run.output}")
        return run

    def against_release(self, work: Work) -> None:
        self.write(work.file, work.text)
        old: list[Run] = []
        new: list[Run] = []
        turns = [(self.options.release, old), (self.binary, new)]
        while len(new) < FEWEST_PAIRS or sum(run.wall for run in old + new) < self.options.seconds:
            for binary, runs in turns:
                runs.append(self.run(binary, work))
            turns.reverse()
        if not math.isclose(old[0].number(VALUE), new[0].number(VALUE), rel_tol=solver.AGREEMENT):
            sys.exit(f"the two programs disagree on {work.name}")
        cells = [work.name, str(len(new))]
        cells += [f"{median(run.wall for run in runs):.3f} s, {median(run.megabytes for run in runs):.0f} MB" for runs in (old, new)]
        cells.append(f"{median(b.wall / a.wall for a, b in zip(old, new, strict=True)):.2f}")
        print("| " + " | ".join(cells) + " |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=program, metavar="PROGRAM", help="the earlier faultnet")
    parser.add_argument("--only", default="", metavar="TEXT", help="that the name of a row must contain")
    parser.add_argument("--seconds", type=float, default=30, help="to spend on each row, at least (default: 30)")
    options = parser.parse_args()
    if not options.release:
        parser.error("the earlier faultnet is not there")
    works = [solver.crew_steady(), solver.deadlock(), solver.waiting(), solver.crew_within(10), solver.crew_within(13)]
    works += [*solver.three_measures(), solver.fleet_steady(3)]
    with tempfile.TemporaryDirectory() as folder:
        bench = Releases(options, Path(folder))
        # A program starts up to 15% later from the file that the linker wrote than from a copy, so both are copied.
        options.release, bench.binary = (shutil.copy(path, f"{folder}/{name}") for path, name in ((options.release, "then"), (bench.binary, "now")))
        print("| Work | Pairs | Release | Now | Wall time now / then |\n" + "|---" * 5 + "|")
        for work in works:
            if options.only in work.name:
                bench.against_release(work)


if __name__ == "__main__":
    main()
