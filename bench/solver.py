#!/usr/bin/env python3
"""Compare faultnet's solver with Storm, PRISM and DSPN-Tool, as whole processes, and print a table.

A peer's run counts if it agrees with faultnet to within the precision of both. Each engine is stopped
once it has taken longer than the fastest so far. Every run is logged to standard error. Linux only.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import architectures
import nets
from process import Run, measure

HERE = Path(__file__).resolve().parent
AGREEMENT = 2e-6
FLAT = ["--method", "flat", "--without", "all"]
DSPN_FACTOR = 1e12  # DSPN-Tool prints ten decimals


@dataclass
class Peer:
    name: str
    command: list[str]
    pattern: str = r"^Result: (\S+)"
    factor: float = 1


@dataclass
class Work:
    """What faultnet is asked in one row."""

    name: str
    file: str
    text: str
    measures: list[str]
    flags: list[str]


def crew_steady() -> Work:
    return Work("crew 13, steady, flat", "crew13.PNPRO", nets.crew(13), [f"steady({nets.total('F', 13)} >= 2)"], FLAT)


def deadlock() -> Work:
    return Work("philosophers 16, mttf, flat", "philosophers16.PNPRO", nets.philosophers(16), ["mttf(deadlock)"], FLAT)


def waiting() -> Work:
    return Work("workshop 9, steady, flat", "workshop9.PNPRO", nets.workshop(9), [f"steady({nets.total('wait', 9)} >= 1)"], FLAT)


def crew_within(n: int) -> Work:
    return Work(f"crew {n}, within", f"crew{n}.PNPRO", nets.crew(n), [f"within({nets.total('F', n)} >= 2, 1000)"], [])


def three_measures() -> list[Work]:
    texts = {"voters 200": architectures.voters(200), "fleet 250": architectures.fleet(250), "fleet 2500": architectures.fleet(2500)}
    measures = ["steady(Failed)", "within(Failed, 10h)", "mttf(Failed)"]
    return [Work(f"{name}, three measures", f"{name.replace(' ', '')}/model.aadl", text, measures, []) for name, text in texts.items()]


def fleet_steady(n: int) -> Work:
    return Work(f"fleet {n}, steady", f"fleet{n}/model.aadl", architectures.fleet(n), ["steady(Failed)"], [])


class Bench:
    def __init__(self, options: argparse.Namespace, folder: Path) -> None:
        self.options, self.folder, self.binary = options, folder, str(folder / "faultnet")
        subprocess.run(["go", "build", "-o", self.binary, "./cmd/faultnet"], cwd=HERE.parent, check=True)

    def write(self, name: str, text: str) -> str:
        (self.folder / name).parent.mkdir(exist_ok=True)
        (self.folder / name).write_text(text, encoding="utf-8")
        return name

    def ours(self, model: str, measures: list[str], flags: list[str]) -> Run:
        return self.by_turns([model], measures, flags)[0]

    def do(self, work: Work) -> Run:
        return self.ours(self.write(work.file, work.text), work.measures, work.flags)

    def by_turns(self, models: list[str], measures: list[str], flags: list[str]) -> list[Run]:
        """The median run of each model. They take turns, so that a change in the machine's speed meets all alike."""
        options = ["--format", "json", *flags, *(f"--measure={m}" for m in measures)]
        rounds = [[measure("faultnet", [self.binary, "solve", m, *options], self.folder, 600) for m in models] for _ in range(self.options.repeat)]
        medians = [sorted(runs, key=lambda r: r.wall)[len(runs) // 2] for runs in zip(*rounds, strict=True)]
        for model, run in zip(models, medians, strict=True):
            if not run.finished:
                sys.exit(f"faultnet has failed on {model}:\n{run.output}")
            print(f"{model}: {run}", file=sys.stderr)
        return medians

    def export(self, model: str, form: str, name: str, asked: str) -> bool:
        command = [self.binary, "export", model, "--to", form, "-o", name, "-m", asked]
        return subprocess.run(command, cwd=self.folder, capture_output=True, check=False).returncode == 0

    def storm(self, model: str, properties: str, engines: list[str]) -> list[Peer]:
        script = str(HERE / "storm_peer.py")
        return [Peer(f"Storm {e}", [self.options.storm, script, model, properties, e]) for e in engines if self.options.storm]

    def on_program(self, program: str, query: str, methods: list[str]) -> list[Peer]:
        files = [self.write("native.sm", program), self.write("native.props", f'"m": {query};\n')]
        prism = [Peer(f"PRISM {m}", [self.options.prism, *files, *m.split(), "-maxiters", "1000000"]) for m in methods if self.options.prism]
        return prism + self.storm(files[0], files[1], ["hybrid", "sparse"])

    def dspn_tool(self, model: str, asked: str) -> list[Peer]:
        if not self.options.dspn_tool or not self.export(model, "greatspn-net", "exported.net", f"{DSPN_FACTOR:.0f} * {asked}"):
            return []
        command = [self.options.dspn_tool, "-load", "exported", "-epsilon", "1e-10", "-trg", "-s"]
        return [Peer("DSPN-Tool", command, r"^MEASURE: .* = (\S+)\s*$", DSPN_FACTOR)]

    def on_export(self, model: str, asked: str) -> list[Peer]:
        peers = self.dspn_tool(model, asked)
        if self.export(model, "storm", "exported.pnpro", asked):
            peers += self.storm("exported.pnpro", "exported.props", ["sparse", "sound"])
        if self.options.prism and self.export(model, "prism", "listed.sm", asked):
            peers.append(Peer("PRISM -explicit -gs", [self.options.prism, "listed.sm", "listed.props", "-explicit", "-gs", "-epsilon", "1e-9"]))
        return peers

    def fastest(self, ours: Run, peers: list[Peer]) -> tuple[Run | None, bool]:
        """The fastest run that agrees, if any, and whether any run reached its limit."""
        best, stopped, value = None, False, ours.number(r'"value": ?([^,\s]+)')
        for peer in peers:
            run = measure(peer.name, peer.command, self.folder, best.wall if best else self.options.limit)
            error = abs(run.number(peer.pattern) / peer.factor / value - 1)
            outcome = "stopped" if run.timed_out else f"off by {error:.1e}" if error >= 0 else "failed: " + " ".join(run.output.split())[-150:]
            print(f"    {run}; {outcome}", file=sys.stderr)
            stopped = stopped or run.timed_out
            if error <= AGREEMENT and (best is None or run.wall < best.wall):
                best = run
        return best, stopped

    def race(self, work: str, ours: Run, peers: list[Peer]) -> None:
        best, stopped = self.fastest(ours, peers)
        if best:
            compare(work, ours, best)
        elif stopped:
            row(work, ours, f"none in {self.options.limit:.0f} s", wall_ratio=f"over {self.options.limit / ours.wall:.0f}")
        else:
            row(work, ours, "none agrees" if peers else "none installed")

    def crew(self) -> None:
        work = crew_steady()
        peers = self.on_program(nets.crew_program(13), 'S=? [ "goal" ]', ["-hybrid -gs", "-hybrid -jacobi", "-sparse -gs"])
        self.race(work.name, self.do(work), peers + self.dspn_tool(work.file, work.measures[0]))

    def philosophers(self) -> None:
        work, methods = deadlock(), ["-hybrid -gs -epsilon 1e-8", "-sparse -bgs -epsilon 1e-8"]
        self.race(work.name, self.do(work), self.on_program(nets.philosophers_program(16), 'R{"time"}=? [ F "goal" ]', methods))

    def workshop(self) -> None:
        work = waiting()
        self.race(work.name, self.do(work), self.on_export(work.file, work.measures[0]))

    def within(self) -> None:
        small, large = crew_within(10), crew_within(13)
        self.race(small.name, self.do(small), self.on_program(nets.crew_program(10), 'P=? [ F<=1000 "goal" ]', ["-sparse"])[::-1])
        row(large.name, self.do(large))

    def scale(self) -> None:
        works = three_measures()
        runs = self.by_turns([self.write(work.file, work.text) for work in works], works[0].measures, [])
        for work, run in zip(works, runs, strict=True):
            row(work.name, run)
        compare("fleet 250 against fleet 2500, in place of a peer", runs[1], runs[2])

    def largest(self) -> None:
        solved = None
        for work in map(fleet_steady, range(1, 10)):
            ours = self.do(work)
            best, _ = self.fastest(ours, self.on_export(work.file, work.measures[0]))
            if best is None:
                break
            solved = (f"{work.name}: the largest that a peer solves", ours, best)
        if solved:
            compare(*solved)


def row(work: str, ours: Run, peer: str = "", cpu_ratio: str = "", wall_ratio: str = "", memory_ratio: str = "") -> None:
    cells = [work, f"{ours.cpu:.2f}", f"{ours.wall:.2f}", f"{ours.megabytes:.0f}", peer, cpu_ratio, wall_ratio, memory_ratio]
    print("| " + " | ".join(cells) + " |", flush=True)


def compare(work: str, ours: Run, peer: Run) -> None:
    row(work, ours, str(peer), f"{peer.cpu / ours.cpu:.2f}", f"{peer.wall / ours.wall:.2f}", f"{peer.megabytes / ours.megabytes:.2f}")


ROWS: dict[str, Callable[[Bench], None]] = {
    row.__name__: row for row in (Bench.crew, Bench.philosophers, Bench.workshop, Bench.within, Bench.scale, Bench.largest)
}


def program(name: str) -> str:
    """The absolute path of a program, or nothing if it is not installed."""
    found = shutil.which(name)
    return str(Path(found).absolute()) if found else ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"some of: {', '.join(ROWS)} (default: all)")
    parser.add_argument("--storm", type=program, default=sys.executable, metavar="PYTHON", help="a Python that has stormpy 2")
    parser.add_argument("--prism", type=program, default="prism", metavar="PROGRAM")
    parser.add_argument("--dspn-tool", type=program, default="DSPN-Tool", metavar="PROGRAM")
    parser.add_argument("--limit", type=float, default=60, metavar="SECONDS", help="of wall time for a peer's run (default: 60)")
    parser.add_argument("--repeat", type=int, default=3, metavar="COUNT", help="faultnet's runs, of which the median counts (default: 3)")
    options = parser.parse_args()
    if unknown := set(options.rows) - set(ROWS):
        parser.error(f"unknown row {', '.join(sorted(unknown))}")
    if options.storm and subprocess.run([options.storm, "-c", "import stormpy"], capture_output=True, check=False).returncode != 0:
        options.storm = ""
    for name, found in (("Storm", options.storm), ("PRISM", options.prism), ("DSPN-Tool", options.dspn_tool)):
        if not found:
            print(f"{name} is not installed, and is left out", file=sys.stderr)
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(options, Path(folder))
        print("| Work | CPU, s | Wall, s | MB | Fastest peer | Its CPU / ours | Its wall / ours | Its memory / ours |\n" + "|---" * 8 + "|")
        for name in options.rows or ROWS:
            bench.folder = Path(tempfile.mkdtemp(dir=folder))  # faultnet reads the AADL files beside a model
            ROWS[name](bench)


if __name__ == "__main__":
    main()
