"""Check the first property of a file with stormpy 2.

usage: storm_peer.py MODEL.sm|MODEL.pnpro PROPERTIES sparse|hybrid|sound
"""

import re
import sys
from pathlib import Path
from typing import Any


def check(model_path: str, properties_path: str, engine: str) -> Any:
    import stormpy
    import stormpy.gspn
    from stormpy import environments

    if model_path.endswith(".sm"):
        description = stormpy.parse_prism_program(model_path, prism_compatibility=True)
    else:
        description, _ = stormpy.gspn.build_jani_model(stormpy.gspn.load_gspn_file(model_path))
    text = re.findall(r'^"\w+": (.*);$', Path(properties_path).read_text(encoding="utf-8"), re.MULTILINE)[0]
    properties = stormpy.parse_properties(text, description)
    if engine == "hybrid":
        model = stormpy.build_symbolic_model(description, properties)
        result = stormpy.model_checking(model, properties[0], only_initial_states=True, engine=stormpy.Engine.HYBRID)
        result.filter(stormpy.create_filter_initial_states(model))
        return result.min
    model = stormpy.build_model(description, properties)
    environment = environments.sound() if engine == "sound" else None
    result = stormpy.model_checking(model, properties[0], only_initial_states=True, environment=environment)
    return result.get_value(model.initial_states[0])


if __name__ == "__main__":
    print("Result:", check(*sys.argv[1:]))
