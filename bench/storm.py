"""Checks one property with Storm, and prints the time and memory apart from Python's start-up.

Arguments: the model, "default" or "sound", the constants, and a property or else a file and a name in it.
"""

import resource
import sys
import time
from pathlib import Path

import stormpy


def check(model_file: str, solvers: str, constants: str, text: str, property_file: str, name: str) -> str:
    program = stormpy.parse_prism_program(model_file, prism_compatibility=True)
    properties = stormpy.parse_properties(text or Path(property_file).read_text(), program)
    if not text:
        properties = [properties[int(name) - 1]] if name.isdigit() else [p for p in properties if p.name == name]
    program, properties = stormpy.instantiate_constants(program, constants, properties)
    environment = stormpy.environments.sound() if solvers == "sound" else stormpy.Environment()
    model = stormpy.build_model(program, properties)
    result = stormpy.model_checking(model, properties[0], only_initial_states=True, environment=environment)
    values = [result.get_value(state) for state in model.initial_states]
    if isinstance(values[0], bool):
        return str(all(values)).lower()
    numbers = [float(value) for value in values]
    return str(numbers[0]) if len(numbers) == 1 else f"[{min(numbers)},{max(numbers)}]"


idle_bytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
started = time.perf_counter()
value = check(*sys.argv[1:])
print(f"Result: {value} in {time.perf_counter() - started} s after {idle_bytes} bytes")
