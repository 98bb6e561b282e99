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
        model, asked = self.write("crew13.PNPRO", nets.crew(13)), f"steady({nets.total('F', 13)} >= 2)"
        peers = self.on_program(nets.crew_program(13), 'S=? [ "goal" ]', ["-hybrid -gs", "-hybrid -jacobi", "-sparse -gs"])
        self.race("crew 13, steady, flat", self.ours(model, [asked], FLAT), peers + self.dspn_tool(model, asked))

    def philosophers(self) -> None:
        ours = self.ours(self.write("philosophers16.PNPRO", nets.philosophers(16)), ["mttf(deadlock)"], FLAT)
        methods = ["-hybrid -gs -epsilon 1e-8", "-sparse -bgs -epsilon 1e-8"]
        self.race("philosophers 16, mttf, flat", ours, self.on_program(nets.philosophers_program(16), 'R{"time"}=? [ F "goal" ]', methods))

    def workshop(self) -> None:
        model, asked = self.write("workshop9.PNPRO", nets.workshop(9)), f"steady({nets.total('wait', 9)} >= 1)"
        self.race("workshop 9, steady, flat", self.ours(model, [asked], FLAT), self.on_export(model, asked))

    def within(self) -> None:
        def ours(n: int) -> Run:
            return self.ours(self.write(f"crew{n}.PNPRO", nets.crew(n)), [f"within({nets.total('F', n)} >= 2, 1000)"], [])

        self.race("crew 10, within", ours(10), self.on_program(nets.crew_program(10), 'P=? [ F<=1000 "goal" ]', ["-sparse"])[::-1])
        row("crew 13, within", ours(13))

    def scale(self) -> None:
        texts = {"voters200": architectures.voters(200), "fleet250": architectures.fleet(250), "fleet2500": architectures.fleet(2500)}
        models = [self.write(f"{name}/{name}.aadl", text) for name, text in texts.items()]
        voters, small, large = self.by_turns(models, ["steady(Failed)", "within(Failed, 10h)", "mttf(Failed)"], [])
        row("voters 200, three measures", voters)
        row("fleet 250, three measures", small)
        row("fleet 2500, three measures", large)
        compare("fleet 250 against fleet 2500, in place of a peer", small, large)

    def largest(self) -> None:
        solved = None
        for n in range(1, 10):
            model = self.write(f"fleet{n}.aadl", architectures.fleet(n))
            ours = self.ours(model, ["steady(Failed)"], [])
            best, _ = self.fastest(ours, self.on_export(model, "steady(Failed)"))
            if best is None:
                break
            solved = (f"fleet {n}, steady: the largest that a peer solves", ours, best)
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
