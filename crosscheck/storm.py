"""Solve a model that faultnet has exported, with stormpy 2.

usage: storm.py MODEL.pnpro|MODEL.sm PROPERTIES

Prints "version V", then "result NAME VALUE" or "failure NAME CAUSE" for each property.
"""

import math
import re
import sys
from fractions import Fraction
from pathlib import Path
from typing import Any

# Storm's iterative methods can be far off on stiff chains, and its state elimination is slow on large ones.
MOST_ELIMINATED = 1500
# Beyond this many steps in a mean time, floating point leaves too few digits, so Storm repeats it exactly
# if the chain is small enough for that.
MOST_STEPS = 1e10
MOST_EXACT = 100


def build(model_path: str, texts: list[str], exact: bool) -> tuple[Any, list[Any], Any]:
    """Give the chain, the properties and the settings under which to check them."""
    import stormpy
    import stormpy.gspn
    from stormpy import environments, transformations

    is_net = not model_path.endswith(".sm")
    if is_net:
        description, _ = stormpy.gspn.build_jani_model(stormpy.gspn.load_gspn_file(model_path))
    else:
        description = stormpy.parse_prism_program(model_path, prism_compatibility=True)
    properties = stormpy.parse_properties(";".join(texts), description)
    options = stormpy.BuilderOptions(properties)
    options.set_apply_maximal_progress_assumption(True)  # no timed transition fires in a vanishing marking
    model = stormpy.build_model[stormpy.Rational if exact else float](description, options=options)
    if is_net:
        behavior = transformations.EliminationLabelBehavior.DELETE_LABELS  # vanishing markings take no time
        model, _ = transformations.eliminate_non_markovian_chains(model, properties, label_behavior=behavior)
    if exact:
        return model, properties, environments.exact()
    if model.nr_states > MOST_ELIMINATED or model.is_nondeterministic_model:
        return model, properties, environments.sound()
    environment = stormpy.Environment()
    environment.solver().set_linear_equation_solver_type(environments.EquationSolverType.ELIMINATION)
    return model, properties, environment


def check(model: Any, checked: Any, environment: Any) -> float:
    import stormpy

    text = str(stormpy.model_checking(model, checked, environment=environment)[model.initial_states[0]]).split()[0]
    return float(Fraction(text)) if "/" in text else float(text)


def solve(model_path: str, properties_path: str) -> None:
    import stormpy.info

    print("version", stormpy.info.storm_version(), flush=True)
    # A plain number is no property to Storm.
    named = re.findall(r'^"(\w+)": (.*=\?.*);$', Path(properties_path).read_text(encoding="utf-8"), re.MULTILINE)
    model, properties, environment = build(model_path, [text for _, text in named], exact=False)
    for (name, text), checked in zip(named, properties, strict=True):
        try:
            value = check(model, checked, environment)
            is_time = text.startswith(("Tmin", 'R{"time"}'))
            if is_time and not math.isinf(value) and not 0 <= value * max(model.exit_rates) <= MOST_STEPS:
                if model.nr_states > MOST_EXACT:
                    raise RuntimeError("its floating point cannot express so long a mean time")
                exact_model, exact_properties, exactly = build(model_path, [text], exact=True)
                value = check(exact_model, exact_properties[0], exactly)
            print("result", name, value, flush=True)
        except RuntimeError as error:
            print("failure", name, " ".join(str(error).split()), flush=True)


if __name__ == "__main__":
    try:
        solve(*sys.argv[1:])
    except ImportError:
        sys.exit("error: this Python lacks stormpy 2; pip install stormpy, or name another with --storm")
