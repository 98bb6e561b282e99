#!/usr/bin/env python3
"""Time static analysis against its targets and against SCRAM, as whole processes, and print a table.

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

FAILED = "top.o{ServiceOmission}"
MEASURES = {"mission": [f"within({FAILED}, 10h)", f"at({FAILED}, 10h)"], "repaired": [f"steady({FAILED})", f"at({FAILED}, 10h)"]}
SECONDS = {12: 1, 40: 2, 210: 10}
MEGABYTES = 500
GROWTH = 15  # from 210 functions to 2,100
QUICK = 0.1  # seconds, below which a tree does not count
AGREEMENT = 1e-5  # SCRAM prints six digits
VALUE, SCRAM_VALUE = r'"value": ([^,\s]+)', r'probability="([^"]+)"'


class Static(Bench):
    def avionics(self, n: int, form: str) -> str:
        return self.write(f"{form}{n}/avionics.aadl", architectures.avionics(n, form))

    def proved(self, model: str, asked: str) -> Run:
        run = self.ours(model, [asked], ["--precision", "0.001"])
        if '"proved"' not in run.output:
            sys.exit(f"{asked} of {model} is not proved:\n{run.output}")
        return run

    def scram(self, file: str, flags: list[str]) -> Run:
        run = measure("SCRAM", [self.options.scram, *flags, "--probability", "true", file], self.folder, self.options.limit)
        print(f"{file}: {run}", file=sys.stderr)
        return run

    def targets(self) -> None:
        for form, measures in MEASURES.items():
            for asked in measures:
                kind, runs = asked.split("(")[0], {n: self.proved(self.avionics(n, form), asked) for n in (*SECONDS, 2100)}
                for n, seconds in SECONDS.items():
                    ratio = max(runs[n].cpu / seconds, runs[n].megabytes / MEGABYTES)
                    row(f"`avionics {n} {form}`, `{kind}`", runs[n], f"{seconds} s, {MEGABYTES} MB", ratio)
                row(f"`avionics 2100 {form}`, `{kind}`", runs[2100], f"{GROWTH} times 210", runs[2100].cpu / runs[210].cpu / GROWTH)

    def mocus(self) -> None:
        model, asked = self.avionics(210, "mission"), MEASURES["mission"][0]
        if not self.export(model, "openpsa", "avionics.xml", asked):
            sys.exit("the export to Open-PSA has failed")
        ours, peer = self.proved(model, asked), self.scram("avionics.xml", ["--mocus", "--rare-event", "-l", "3", "--mission-time", "10"])
        excess = peer.number(SCRAM_VALUE) / ours.number(VALUE) - 1
        verdict = f"{excess:.1%} high" if peer.finished else "no result"
        row("`avionics 210 mission`, `within`", ours, f"{peer}, {verdict}", ours.cpu / peer.cpu)

    def trees(self) -> None:
        agreed = 0
        for path in sorted(self.options.aralia.glob("*.xml")):
            # Listing cut sets of the first order only leaves SCRAM's probability exact, and spares it most of its work.
            peer = self.scram(str(path.absolute()), ["--bdd", "-l", "1"])
            command = [self.binary, "solve", str(path.absolute()), "-m", "at(top, 1h)", "--format", "json"]
            ours = measure("faultnet", command, self.folder, self.options.limit)
            if not peer.finished:
                row(path.stem, ours, f"{peer}, no result", math.nan)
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
    parser.add_argument("--repeat", type=int, default=3, metavar="COUNT", help="runs of each avionics model (default: 3)")
    options = parser.parse_args()
    if options.aralia and not any(options.aralia.glob("*.xml")):
        parser.error(f"{options.aralia} holds no Open-PSA files")
    with tempfile.TemporaryDirectory() as folder:
        bench = Static(options, Path(folder))
        print("| Work | CPU, s | MB | Target | Ours / target |\n" + "|---" * 5 + "|")
        bench.targets()
        if not options.scram:
            print("SCRAM is not installed, and is left out", file=sys.stderr)
            return
        bench.mocus()
        if options.aralia:
            bench.trees()


if __name__ == "__main__":
    main()
