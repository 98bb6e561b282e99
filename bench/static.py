#!/usr/bin/env python3
"""Time static analysis against SCRAM, as whole processes, and print a table.

Times are CPU seconds, and a ratio above 1 misses its target. Every run is logged to standard error. Linux only.
"""

import argparse
import math
import sys
import tempfile
from pathlib import Path

import architectures
from process import Run, measure
from solver import Bench, program

WITHIN = "within(top.o{ServiceOmission}, 10h)"
QUICK = 0.1  # seconds, below which a tree does not count
AGREEMENT = 1e-5  # SCRAM prints six digits
VALUE, SCRAM_VALUE = r'"value": ([^,\s]+)', r'probability="([^"]+)"'


class Static(Bench):
    def proved(self, model: str, asked: str) -> Run:
        run = self.ours(model, [asked], ["--precision", "0.001"])
        if '"proved"' not in run.output:
            sys.exit(f"{asked} of {model} is not proved:\n{run.output}")
        return run

    def scram(self, file: str, flags: list[str]) -> Run:
        run = measure("SCRAM", [self.options.scram, *flags, "--probability", "true", file], self.folder, self.options.limit)
        print(f"{file}: {run}", file=sys.stderr)
        return run

    def mocus(self) -> None:
        model, asked = self.write("mission210/avionics.aadl", architectures.avionics(210, "mission")), WITHIN
        if not self.export(model, "openpsa", "avionics.xml", asked):
            sys.exit("the export to Open-PSA has failed")
        ours, peer = self.proved(model, asked), self.scram("avionics.xml", ["--mocus", "--rare-event", "-l", "3", "--mission-time", "10"])
        excess = peer.number(SCRAM_VALUE) / ours.number(VALUE) - 1
        verdict = f"{excess:.1%} high" if peer.finished else "no result"
        row("`avionics 210 mission`, `within`", ours, f"{peer}, {verdict}", ours.cpu / peer.cpu)

    def fastest_runs(self, file: str) -> tuple[Run, Run]:
        """Give faultnet's and SCRAM's fastest runs on a tree. Other work on the machine only ever adds to a time."""
        ours: list[Run] = []
        peer: list[Run] = []
        while len(ours) < self.options.repeat and all(run.finished for run in peer):
            # Listing cut sets of the first order only leaves SCRAM's probability exact, and spares it most of its work.
            peer.append(self.scram(file, ["--bdd", "-l", "1"]))
            command = [self.binary, "solve", file, "-m", "at(top, 1h)", "--format", "json"]
            ours.append(measure("faultnet", command, self.folder, self.options.limit))
        return min(ours, key=lambda run: run.cpu), min(peer, key=lambda run: run.cpu)

    def trees(self) -> None:
        agreed = 0
        for path in sorted(self.options.aralia.glob("*.xml")):
            ours, peer = self.fastest_runs(str(path.absolute()))
            if not peer.finished:
                row(path.stem if ours.finished else f"{path.stem}, no result", ours, f"{peer}, no result", math.nan)
            elif not math.isclose(ours.number(VALUE), peer.number(SCRAM_VALUE), rel_tol=AGREEMENT):
                sys.exit(f"{path.stem}: faultnet gives {ours.number(VALUE)}, and SCRAM {peer.number(SCRAM_VALUE)}")
            else:
                agreed += 1
                if max(ours.cpu, peer.cpu) > QUICK:
                    row(path.stem, ours, str(peer), ours.cpu / peer.cpu)
        print(f"faultnet agrees on all {agreed} trees that SCRAM solves", file=sys.stderr)


def row(work: str, ours: Run, target: str, ratio: float) -> None:
    print(f"| {work} | {ours.cpu:.2f} | {ours.megabytes:.0f} | {target} | {ratio:.2f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("aralia", nargs="?", type=Path, metavar="FOLDER", help="SCRAM's folder input/Aralia (default: no such trees)")
    parser.add_argument("--scram", type=program, default="scram", metavar="PROGRAM")
    parser.add_argument("--limit", type=float, default=60, metavar="SECONDS", help="of wall time for one tree (default: 60)")
    parser.add_argument("--repeat", type=int, default=3, metavar="COUNT", help="runs of each tool (default: 3)")
    options = parser.parse_args()
    if not options.scram:
        parser.error("SCRAM is not installed")
    if options.aralia and not any(options.aralia.glob("*.xml")):
        parser.error(f"{options.aralia} holds no Open-PSA files")
    with tempfile.TemporaryDirectory() as folder:
        bench = Static(options, Path(folder))
        print("| Work | CPU, s | MB | Target | Ours / target |\n" + "|---" * 5 + "|")
        bench.mocus()
        if options.aralia:
            bench.trees()


if __name__ == "__main__":
    main()
