"""Solve a model that faultnet has exported, with stormpy 2.

usage: storm.py MODEL.pnpro|MODEL.sm PROPERTIES

Prints "version V", then "result NAME VALUE" or "failure NAME CAUSE" for each property.
"""

import re
import sys
from pathlib import Path
from typing import Any

# Storm's iterative methods can be far off on stiff chains, and its state elimination is slow on large ones.
MOST_ELIMINATED = 1500


def solve(model_path: str, properties_path: str) -> None:
    import stormpy
    import stormpy.gspn
    import stormpy.info
    from stormpy import environments, transformations

    print("version", stormpy.info.storm_version(), flush=True)
    named = re.findall(r'^"(\w+)": (.*);$', Path(properties_path).read_text(encoding="utf-8"), re.MULTILINE)
    if model_path.endswith(".sm"):
        description: Any = stormpy.parse_prism_program(model_path, prism_compatibility=True)
    else:
        description, _ = stormpy.gspn.build_jani_model(stormpy.gspn.load_gspn_file(model_path))
    named = [(name, text) for name, text in named if "=?" in text]  # a plain number is no property to Storm
    properties = stormpy.parse_properties(";".join(text for _, text in named), description)
    options = stormpy.BuilderOptions(properties)
    options.set_apply_maximal_progress_assumption(True)  # no timed transition fires in a vanishing marking
    model = stormpy.build_model(description, options=options)
    if not model_path.endswith(".sm"):
        behavior = transformations.EliminationLabelBehavior.DELETE_LABELS  # vanishing markings take no time
        model, _ = transformations.eliminate_non_markovian_chains(model, properties, label_behavior=behavior)
    environment = stormpy.Environment()
    if model.nr_states <= MOST_ELIMINATED and not model.is_nondeterministic_model:
        environment.solver().set_linear_equation_solver_type(environments.EquationSolverType.ELIMINATION)
    else:
        environment = environments.sound()
    for (name, _), checked in zip(named, properties, strict=True):
        try:
            result = stormpy.model_checking(model, checked, environment=environment)
            print("result", name, str(result[model.initial_states[0]]).split()[0], flush=True)
        except RuntimeError as error:
            print("failure", name, " ".join(str(error).split()), flush=True)


if __name__ == "__main__":
    try:
        solve(*sys.argv[1:])
    except ImportError:
        sys.exit("error: this Python lacks stormpy 2; pip install stormpy, or name another with --storm")
