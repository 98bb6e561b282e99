#!/usr/bin/env python3
"""Time the methods for fixed delays, and compare them with DSPN-Tool, as whole processes. Linux only."""

import argparse
import tempfile
from pathlib import Path

import nets
from solver import FLAT, HERE, Bench, Peer, program, row

FLIGHT_CONTROL = str(HERE.parent / "examples/flight-control/fcs.aadl")
PARTS = ["DataCollect.Failed", "DataCollect.Transient", "channel1.Failed", "channel2.Failed", "Output.Failed", "Failed"]


def add_fixed(net: nets.Net, name: str, inputs: str, outputs: str, delay: float) -> None:
    net.add(name, inputs, outputs, 1)
    net.nodes[-1] = f'<transition name="{name}" type="GEN" delay="I[{delay}]" x="1" y="1"/>'


def line(room: int) -> str:
    """Three queues in a row, the second with a fixed service: (room + 1)^3 states."""
    net = nets.Net({f"free{i}": room for i in (1, 2, 3)})
    net.add("arrive", "free1", "queue1", 0.7)
    net.add("first", "queue1 free2", "free1 queue2", 1.2)
    add_fixed(net, "second", "queue2 free3", "free2 queue3", 1)
    net.add("third", "queue3", "free3", 1.1)
    return net.project()


def repairs(n: int) -> str:
    """n different units and one repairer, who needs a fixed time for each: n 2^(n-1) + 1 states."""
    net = nets.Net({"idle": 1})
    for i in range(1, n + 1):
        net.tokens[f"up{i}"] = 1
        net.add(f"fail{i}", f"up{i}", f"wait{i}", 100 * nets.upset_rate(i))
        net.add(f"start{i}", f"wait{i} idle", f"shop{i}", 1, priority=n + 1 - i)
        add_fixed(net, f"mend{i}", f"shop{i}", f"up{i} idle", 1 + i / 8)
    return net.project()


def race(bench: Bench, work: str, text: str, asked: str) -> None:
    model = bench.write("net.PNPRO", text)
    ours, peers = bench.ours(model, [asked], FLAT), bench.dspn_tool(model, asked)
    methods = ["-epsilon 1e-8 -i", "-epsilon 1e-8 -i -bicgstab"]
    variants = [Peer(f"{p.name} {flags}", [*p.command[:-1], *flags.split(), "-s"], p.pattern, p.factor) for p in peers for flags in methods]
    bench.race(work, ours, variants)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dspn-tool", type=program, default="DSPN-Tool", metavar="PROGRAM")
    parser.add_argument("--limit", type=float, default=60, metavar="SECONDS", help="of processor time for a peer's run (default: 60)")
    parser.add_argument("--repeat", type=int, default=3, metavar="COUNT", help="faultnet's runs, of which the median counts (default: 3)")
    with tempfile.TemporaryDirectory() as folder:
        bench, seconds = Bench(parser.parse_args(), Path(folder)), ["--rate-unit", "s"]
        row("flight control, seven measures", bench.ours(FLIGHT_CONTROL, [f"steady({part})" for part in PARTS] + ["within(Failed, 5h)"], seconds))
        simulated = ["--method", "simulate", "--width", "0.1"]
        row("flight control, simulated", bench.ours(FLIGHT_CONTROL, ["steady(Failed)"], seconds + simulated))
        row("crew 6, simulated", bench.ours(bench.write("crew.PNPRO", nets.crew(6)), [f"steady({nets.total('F', 6)} >= 3)"], simulated))
        race(bench, "repairs 14, steady", repairs(14), f"steady({nets.total('wait', 14)} >= 2)")
        race(bench, "line 46, steady", line(46), "steady(#queue3 >= 10)")


if __name__ == "__main__":
    main()
