#!/usr/bin/env python3
"""Time faultnet on coupled architectures, as whole processes, and print a table against the targets.

A run meets its target if it ends in time and memory, with an interval that is narrow enough. Linux only.
"""

import argparse
import json
import math
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import architectures
from process import Run, measure
from solver import Bench

FAILURE = "top.o{ServiceOmission}"
MEASURES = {
    "within": f"within({FAILURE}, 10h)",
    "at": f"at({FAILURE}, 10h)",
    "steady": f"steady({FAILURE})",
    "mttf": f"mttf({FAILURE})",
    "frequency": f"frequency({FAILURE})",
}
TESTS = ("gen*,bar*,sen*=100h", "sw*,cpu*=500h", "f*=1000h")
SECONDS = {12: 1, 40: 2, 210: 10}  # for a named precision, by the number of functions
DEFAULT_SECONDS = 30
MEGABYTES = 500
GROWTH = 15  # of the time, from 210 functions to 2100
PATIENCE = 120  # seconds after which a run is stopped


@dataclass
class Case:
    form: str
    kind: str

    def is_static(self) -> bool:
        """Whether the measure follows from the probabilities of independent parts, and so must be proved to 0.1%."""
        return (self.form, self.kind) in {("mission", "within"), ("mission", "at"), ("repaired", "at"), ("repaired", "steady")}

    def width(self) -> float:
        return 0.001 if self.is_static() else 0.01


@dataclass
class Answer:
    run: Run
    width: float  # the greatest distance of a bound from its value, relative to that
    bound: str

    def meets(self, case: Case) -> bool:
        return self.width <= case.width() and (self.bound == "proved" or not case.is_static())


def relative_width(result: dict[str, str]) -> float:
    if "value" not in result:
        return math.inf
    value, lower, upper = (float(result[key]) for key in ("value", "lower", "upper"))
    return 0 if lower == upper else max(upper - value, value - lower) / abs(value)


class Coupled(Bench):
    def avionics(self, n: int, form: str) -> str:
        return self.write(f"avionics{n}{form}/model.aadl", architectures.avionics(n, form))

    def cases(self) -> Iterator[Case]:
        return (Case(form, kind) for form in self.options.forms for kind in self.options.measures)

    def seconds(self, run: Run) -> float:
        return run.cpu if self.options.cpu else run.wall

    def solve(self, model: str, flags: list[str]) -> Answer:
        written = self.folder / "results.json"
        written.unlink(missing_ok=True)
        run = measure("faultnet", [self.binary, "solve", model, "--format", "json", "-o", written.name, *flags], self.folder, PATIENCE)
        if not written.exists():
            print(f"{model} {' '.join(flags)}: {run.output}", file=sys.stderr)
            return Answer(run, math.inf, "none")
        results = json.loads(written.read_text(encoding="utf-8"))["results"]
        return Answer(run, max(map(relative_width, results)), "/".join(sorted({r.get("bound", "none") for r in results})))

    def to_width(self, n: int, case: Case) -> Answer:
        return self.solve(self.avionics(n, case.form), ["-m", MEASURES[case.kind], "--precision", str(case.width())])

    def default(self) -> None:
        for n in self.options.sizes:
            for case in self.cases():
                answer = self.solve(self.avionics(n, case.form), ["-m", MEASURES[case.kind]])
                met = answer.meets(case) and self.seconds(answer.run) <= DEFAULT_SECONDS
                row(f"avionics {n} {case.form}, {case.kind}, no flags", answer, f"{DEFAULT_SECONDS} s", met)

    def precision(self) -> None:
        for n in self.options.sizes:
            for case in self.cases():
                answer = self.to_width(n, case)
                met = answer.meets(case) and self.seconds(answer.run) <= SECONDS[n] and answer.run.megabytes <= MEGABYTES
                row(f"avionics {n} {case.form}, {case.kind}, to {case.width():.1%}", answer, f"{SECONDS[n]} s, {MEGABYTES} MB", met)

    def growth(self) -> None:
        for case in self.cases():
            pairs = [(self.to_width(210, case), self.to_width(2100, case)) for _ in range(self.options.repeat)]
            small, large = (min(answers, key=lambda answer: self.seconds(answer.run)) for answers in zip(*pairs, strict=True))
            ratio = self.seconds(large.run) / self.seconds(small.run)
            work = f"avionics 2100 {case.form}, {case.kind}, to {case.width():.1%}: {ratio:.1f} times 210"
            row(work, large, f"{GROWTH} times", large.meets(case) and ratio <= GROWTH)

    def overview(self) -> None:
        for form in self.options.forms:
            answer = self.solve(self.avionics(210, form), [])
            row(f"avionics 210 {form}, every component", answer, "60 s, 1%", answer.width <= 0.01 and self.seconds(answer.run) <= 60)

    def tested(self) -> None:
        model, tests = self.avionics(210, "mission"), [flag for test in TESTS for flag in ("--test", test)]
        for name, time in (("average", "10000h"), ("per_flight_hour", "10h")):
            answer = self.solve(model, [*tests, "-m", f"{name}({FAILURE}, {time})", "--precision", "0.01"])
            met = answer.width <= 0.01 and self.seconds(answer.run) <= SECONDS[210]
            row(f"avionics 210 mission with three test intervals, {name}, to 1.0%", answer, f"{SECONDS[210]} s", met)

    def report(self) -> None:
        fleet = self.write("fleet250/model.aadl", architectures.fleet(250))
        for work, arguments, seconds in (
            ("avionics 210 reacting, report to 1%", [self.avionics(210, "reacting"), "--state", FAILURE, "--precision", "0.01"], 60),
            ("fleet 250, report", [fleet], 5),
        ):
            run = measure("faultnet", [self.binary, "report", *arguments, "-o", "report.html"], self.folder, PATIENCE)
            if not run.finished:
                print(f"{work}: {run.output}", file=sys.stderr)
            row(work, Answer(run, math.nan, ""), f"{seconds} s", run.finished and self.seconds(run) <= seconds)


def row(work: str, answer: Answer, target: str, met: bool) -> None:
    run, width = answer.run, "" if math.isnan(answer.width) else f"{answer.width:.1e}"
    cells = [work, f"{run.cpu:.2f}", f"{run.wall:.2f}", f"{run.megabytes:.0f}", width, answer.bound, target, "yes" if met else "no"]
    print("| " + " | ".join(cells) + " |", flush=True)


ROWS: dict[str, Callable[[Coupled], None]] = {
    rows.__name__: rows
    for rows in (Coupled.default, Coupled.precision, Coupled.growth, Coupled.overview, Coupled.tested, Coupled.report)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"some of: {', '.join(ROWS)} (default: all)")
    parser.add_argument("--sizes", nargs="+", type=int, choices=list(SECONDS), default=list(SECONDS))
    parser.add_argument("--forms", nargs="+", choices=architectures.FORMS, default=architectures.FORMS)
    parser.add_argument("--measures", nargs="+", choices=list(MEASURES), default=list(MEASURES))
    parser.add_argument("--repeat", type=int, default=1, metavar="COUNT", help="runs of each pair for growth; the fastest count")
    parser.add_argument("--cpu", action="store_true", help="judge by processor time, on a machine that has other work")
    options = parser.parse_args()
    if unknown := set(options.rows) - set(ROWS):
        parser.error(f"unknown row {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory() as folder:
        bench = Coupled(options, Path(folder))
        print("| Work | CPU, s | Wall, s | MB | Width each way | Bound | Target | Met |\n" + "|---" * 8 + "|")
        for name in options.rows or ROWS:
            ROWS[name](bench)


if __name__ == "__main__":
    main()
