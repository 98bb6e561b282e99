#!/usr/bin/env python3
"""Measure faultnet on fault trees, and compare it with Storm.

run.py FAULTNET targets             a static tree of 10,000 events, and the Weibull models
run.py FAULTNET speed FOLDER...     processor time and values beside Storm's
run.py FAULTNET agree FOLDER...     both ends of each value beside Storm's
run.py FAULTNET qvbs FOLDER [SECONDS]
                                    the Quantitative Verification Benchmark Set, in its folder benchmarks/ma: all trees are
                                    read, and those with inspections are solved within the limit (default 10) and compared

speed and agree need a Python with stormpy. Storm has symmetry and modularisation on for speed. Its time
is that of loading and analysing; faultnet's is that of its whole process. For agree, write random trees with
`go test ./faulttree -run RandomTrees -seeds 300 -keep FOLDER`.
"""

import json
import math
import random
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from itertools import product
from pathlib import Path

PATIENCE = 20  # seconds of processor time
UNLIKE = ("sand", "-excl", "phases")  # Storm lacks the first two, and reads the last otherwise
QUESTIONS = {"within(top, 1)": 'P{}=? [F<=1 "failed"]', "mttf(top)": 'T{}=? [F "failed"]'}
QVBS_QUESTIONS = {"Unreliability": "within(top, 1)", "Unavailability": "steady(top)"}


def storm_child(path: str, reductions: str, *formulas: str) -> None:
    import stormpy
    from stormpy import dft

    resource.setrlimit(resource.RLIMIT_CPU, (PATIENCE, PATIENCE))
    resource.setrlimit(resource.RLIMIT_AS, (6 << 30, 6 << 30))
    environment = dft.DftEnvironment()
    environment.model_builder_environment.use_symmetry_reduction = reductions != "none"
    environment.analysis_environment.use_modularisation = reductions == "modules"
    start = time.process_time()
    tree = dft.prepare_for_analysis(dft.load_dft_galileo_file(path))
    values = dft.analyze_dft(tree, stormpy.parse_properties(";".join(formulas)), environment=environment)
    print("\n" + json.dumps([values, time.process_time() - start]))


def storm(path: Path, reductions: str, *formulas: str) -> tuple[list[float], float] | None:
    """Storm runs in a process of its own, since it may abort."""
    done = subprocess.run([sys.executable, __file__, "storm", str(path), reductions, *formulas], capture_output=True, text=True, check=False)
    if done.returncode:
        return None
    values, seconds = json.loads(done.stdout.splitlines()[-1])
    return values, seconds


def faultnet(binary: str, path: Path, *measures: str) -> tuple[list[float], float]:
    """Give the least and the greatest value of each measure, and the processor time."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    flags = [word for measure in measures for word in ("-m", measure)]
    done = subprocess.run([binary, "solve", str(path), "--format", "json", *flags], capture_output=True, text=True, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    results = json.loads(done.stdout)["results"]
    ends = [end for r in results for end in sorted([float(r["value"]), float(r.get("optimistic", r["value"]))])]
    return ends, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def same(ours: list[float], theirs: list[float]) -> bool:
    """Storm's default precision is 1e-6, and absolute for some measures."""
    return all(math.isclose(a, b, rel_tol=1e-4, abs_tol=2e-6) for a, b in zip(ours, theirs, strict=True))


def speed(binary: str, paths: list[Path]) -> bool:
    ratios = []
    for path in paths:
        for measure, formula in QUESTIONS.items():
            # Storm's modularisation refuses a mean time if a module has a dependency.
            peer = storm(path, "modules", formula.format("min"))
            if peer is None and formula.startswith("T"):
                peer = storm(path, "symmetry", formula.format("min"))
            if peer is None:
                print(f"{path.name:24} {measure:15} Storm refuses it, or takes over {PATIENCE} s")
                break
            elif peer[1] > 0.1:
                ours, seconds = faultnet(binary, path, measure)
                ratios.append(peer[1] / seconds)
                values = "" if same(ours[:1], peer[0]) else f"  values differ: {peer[0][0]:.7g} and {ours[0]:.7g}"
                print(f"{path.name:24} {measure:15} Storm {peer[1]:7.2f} s  faultnet {seconds:6.3f} s{values}")
    print(f"{len(ratios)} runs take Storm over 0.1 s; faultnet is {statistics.geometric_mean(ratios):.1f} times as fast in geometric mean")
    return statistics.geometric_mean(ratios) >= 2


def agree(binary: str, paths: list[Path]) -> bool:
    compared = differ = 0
    for path in paths:
        if any(word in path.read_text() for word in UNLIKE):
            continue
        peer = storm(path, "none", *(formula.format(end) for formula in QUESTIONS.values() for end in ("min", "max")))
        if peer is not None:
            ours, _ = faultnet(binary, path, *QUESTIONS)
            compared += 1
            if not same(ours, peer[0]):
                differ += 1
                print(f"{path}: Storm {peer[0]}, faultnet {ours}")
    print(f"Storm answers {compared} of {len(paths)} trees, and differs on {differ}")
    return compared > 0 and differ == 0


def static_tree(events: int) -> str:
    """Levels of and, or and voting gates, in which one gate in five also reads a node of its neighbour."""
    chance = random.Random(1)
    level = [f"E{i}" for i in range(events)]
    lines = [f"{name} lambda={chance.uniform(0.01, 0.1):.4f};" for name in level]
    while len(level) > 1:
        gates = []
        for start in range(0, len(level), 4):
            children = level[start : start + 4 + (chance.random() < 0.2)]
            gates.append(f"G{len(lines)}")
            lines.append(f"{gates[-1]} {chance.choice(['and', 'or', 'or', f'vot{min(2, len(children))}'])} {' '.join(children)};")
        level = gates
    return "\n".join([f"toplevel {level[0]};", *lines])


def targets(binary: str) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        trees = {"static": static_tree(10_000)}
        for gate, dorm in (("and", 1), ("or", 1), ("pand", 1), ("csp", 0), ("wsp", 0.5)):
            trees[f"weibull-{gate}"] = f"toplevel T; T {gate} X Y; X lambda=1; Y shape=2 rate=2 dorm={dorm};"
        met = True
        for name, text in trees.items():
            path = Path(folder) / f"{name}.dft"
            path.write_text(text)
            seconds = min(faultnet(binary, path, "within(top, 3)", "mttf(top)")[1] for _ in range(3))
            met &= seconds < (1 if name == "static" else 0.05)
            print(f"{name:14} {seconds:.3f} s for within and mttf")
    return met


def reference_values(folder: Path) -> dict[tuple[str, str], tuple[float, float]]:
    """The benchmark set's own intervals, by file name and property."""
    values = {}
    for index in folder.glob("*/index.json"):
        for file in json.loads(index.read_text(encoding="utf-8-sig"))["files"]:
            for result in (r for instance in file.get("open-parameter-values", []) for r in instance.get("results", [])):
                if isinstance(value := result["value"], dict) and "lower" in value:
                    values[str(file.get("original-file")), result["property"]] = value["lower"], value["upper"]
    return values


def limited(command: list[str], seconds: int) -> tuple[subprocess.CompletedProcess[str], float]:
    """Run a command for at most so much processor time, and give the time that it took."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    limit = partial(resource.setrlimit, resource.RLIMIT_CPU, (seconds, seconds))
    done = subprocess.run(command, capture_output=True, text=True, check=False, preexec_fn=limit)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return done, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def qvbs(binary: str, folder: Path, seconds: int) -> bool:
    paths, references = sorted(folder.rglob("*.dft")), reference_values(folder)
    unread = [path.name for path in paths if limited([binary, "check", str(path), "--dialect", "dftcalc"], seconds)[0].returncode]
    inspected = [path for path in paths if "insp" in path.read_text()]
    unanswered, compared, differ = [], 0, 0
    for path, (name, measure) in product(inspected, QVBS_QUESTIONS.items()):
        done, taken = limited([binary, "solve", str(path), "--dialect", "dftcalc", "--format", "json", "-m", measure], seconds)
        if done.returncode:
            unanswered.append(f"{path.stem} {measure}")
            print(f"{path.stem:20} {measure:15} {taken:6.2f} s  no answer", flush=True)
            continue
        result, verdict = json.loads(done.stdout)["results"][0], ""
        if (path.name, name) in references:
            lower, upper = references[path.name, name]
            agrees = result["lower"] <= upper and lower <= result["upper"]
            compared, differ, verdict = compared + 1, differ + (not agrees), f"; the set has {lower} to {upper}"
        width = (result["upper"] - result["lower"]) / (result["value"] or 1)
        print(f"{path.stem:20} {measure:15} {taken:6.2f} s  {result['value']:.7g}, {result['bound']} to {width:.0e}{verdict}", flush=True)
    print(f"{len(paths) - len(unread)} of {len(paths)} trees are read; not read: {', '.join(unread) or 'none'}")
    print(f"{len(inspected)} have inspections; not answered in {seconds} s: {', '.join(unanswered) or 'none'}")
    print(f"{compared - differ} of {compared} reference values agree")
    return compared > 0 and not unread and not differ


def main(arguments: list[str]) -> int:
    match arguments:
        case ["storm", path, reductions, *formulas]:
            storm_child(path, reductions, *formulas)
            return 0
        case [binary, "targets"]:
            return int(not targets(binary))
        case [binary, "qvbs", folder, *limit] if len(limit) < 2:
            return int(not qvbs(binary, Path(folder), int(limit[0]) if limit else 10))
        case [binary, "speed" | "agree" as job, *folders] if folders:
            paths = sorted(path for folder in folders for path in Path(folder).rglob("*.dft"))
            return int(not (speed if job == "speed" else agree)(binary, paths))
    print(__doc__, file=sys.stderr)
    return 2


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
