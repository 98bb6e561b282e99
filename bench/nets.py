"""Nets of any size, as GreatSPN projects.

Those without immediate transitions are also written in PRISM's language as its users would write them,
with one variable for each unit. That suits the peers better than an export with one for each place.
"""

from dataclasses import dataclass, field


@dataclass
class Net:
    tokens: dict[str, int] = field(default_factory=dict)
    nodes: list[str] = field(default_factory=list)
    arcs: list[str] = field(default_factory=list)

    def add(self, name: str, inputs: str, outputs: str, rate: float, priority: int = 0, inhibitors: str = "") -> None:
        """Add a transition, which is immediate if it has a priority."""
        timing = f'type="IMM" priority="{priority}" weight="{rate}"' if priority else f'type="EXP" nservers="1" delay="{rate:.8f}"'
        self.nodes.append(f'<transition name="{name}" {timing} x="1" y="1"/>')
        for kind, places in (("INPUT", inputs), ("OUTPUT", outputs), ("INHIBITOR", inhibitors)):
            for place in places.split():
                self.tokens.setdefault(place, 0)
                tail, head = (name, place) if kind == "OUTPUT" else (place, name)
                self.arcs.append(f'<arc tail="{tail}" head="{head}" kind="{kind}"/>')

    def project(self) -> str:
        places = [f'<place name="{name}" marking="{count}" x="1" y="1"/>' for name, count in self.tokens.items()]
        return "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', '<project name="net" version="121"><gspn name="net"><nodes>',
                          *places, *self.nodes, "</nodes><edges>", *self.arcs, "</edges></gspn></project>\n"])


def total(place: str, n: int) -> str:
    return " + ".join(f"#{place}{i}" for i in range(1, n + 1))


def upset_rate(unit: int) -> float:
    return 1e-4 * (1 + unit / 10)


def crew(n: int) -> str:
    """n different units of three states, and one repairer who takes the lowest number first: 3^n states."""
    net = Net()
    for i in range(1, n + 1):
        net.tokens[f"O{i}"] = 1
        net.add(f"upset{i}", f"O{i}", f"T{i}", upset_rate(i))
        net.add(f"reset{i}", f"T{i}", f"O{i}", 10)
        net.add(f"escalate{i}", f"T{i}", f"F{i}", 0.5)
        net.add(f"repair{i}", f"F{i}", f"O{i}", 0.1, inhibitors=" ".join(f"F{j}" for j in range(1, i)))
    return net.project()


def philosophers(n: int) -> str:
    """n philosophers who take their forks one after the other, and so come to a deadlock."""
    net = Net()
    for i in range(1, n + 1):
        right = f"fork{i % n + 1}"
        net.tokens[f"thinking{i}"] = net.tokens[f"fork{i}"] = 1
        net.add(f"left{i}", f"thinking{i} fork{i}", f"waiting{i}", 1)
        net.add(f"right{i}", f"waiting{i} {right}", f"eating{i}", 1)
        net.add(f"done{i}", f"eating{i}", f"thinking{i} fork{i} {right}", 1)
    return net.project()


def workshop(n: int) -> str:
    """n machines and two repairers. Immediate transitions decide whether a fault is minor, whom a free
    repairer serves, and whether a repair has worked."""
    net = Net({"free": 2})
    for i in range(1, n + 1):
        net.tokens[f"up{i}"] = 1
        net.add(f"fail{i}", f"up{i}", f"fault{i}", 0.01 * (1 + i / 10))
        net.add(f"minor{i}", f"fault{i}", f"reset{i}", 4, priority=2)
        net.add(f"major{i}", f"fault{i}", f"wait{i}", 1, priority=2)
        net.add(f"restart{i}", f"reset{i}", f"up{i}", 5)
        net.add(f"take{i}", f"wait{i} free", f"repair{i}", i, priority=1)
        net.add(f"finish{i}", f"repair{i}", f"test{i} free", 1)
        net.add(f"pass{i}", f"test{i}", f"up{i}", 9, priority=3)
        net.add(f"reject{i}", f"test{i}", f"fault{i}", 1, priority=3)
    return net.project()


def program(units: list[list[str]], goal: str) -> str:
    """A PRISM program with a module of three states for each unit's commands."""
    lines = ["ctmc"]
    for i, commands in enumerate(units, 1):
        lines += [f"module m{i}", f"s{i} : [0..2];", *(f"[] {command};" for command in commands), "endmodule"]
    return "\n".join([*lines, 'rewards "time" true : 1; endrewards', f'label "goal" = {goal};\n'])


def crew_program(n: int) -> str:
    units = [[f"s{i}=0 -> {upset_rate(i):.8f} : (s{i}'=1)",
              f"s{i}=1 -> 10 : (s{i}'=0) + 0.5 : (s{i}'=2)",
              f"s{i}=2" + "".join(f" & s{j}!=2" for j in range(1, i)) + f" -> 0.1 : (s{i}'=0)"] for i in range(1, n + 1)]
    return program(units, " + ".join(f"(s{i}=2 ? 1 : 0)" for i in range(1, n + 1)) + " >= 2")


def philosophers_program(n: int) -> str:
    units = [[f"s{i}=0 & s{(i - 2) % n + 1}!=2 -> 1 : (s{i}'=1)",
              f"s{i}=1 & s{i % n + 1}=0 -> 1 : (s{i}'=2)",
              f"s{i}=2 -> 1 : (s{i}'=0)"] for i in range(1, n + 1)]
    return program(units, " & ".join(f"s{i}=1" for i in range(1, n + 1)))
