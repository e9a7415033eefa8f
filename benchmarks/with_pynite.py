"""`python with_pynite.py FOLDER` prints the frequencies of a frame as a line of JSON."""

import json
import sys
import time

from constants import DENSITY, MODES, E, G
from models import Model, load
from Pynite import FEModel3D


def modes(model: Model) -> dict[str, object]:
    start = time.perf_counter()
    frame = FEModel3D()
    frame.add_material("steel", E, G, E / (2 * G) - 1, DENSITY)
    for node, (point, held) in enumerate(zip(model.points.tolist(), model.held, strict=True)):
        frame.add_node(str(node), *point)
        if held:
            frame.def_support(str(node), *[True] * 6)
    elements = zip(model.lines.tolist(), model.area.tolist(), model.inertia.tolist(), strict=True)
    for number, ((first, second), area, inertia) in enumerate(elements):
        if (section := f"{area} {inertia}") not in frame.sections:
            frame.add_section(section, area, inertia, inertia, 2 * inertia)
        frame.add_member(str(number), str(first), str(second), "steel", section)
    # PyNite takes consistent mass from self-weight, here with a gravity of 1.
    frame.add_member_self_weight("FZ", 1.0, "weight")
    frame.add_load_combo("mass", {"weight": 1.0})
    frame.analyze_modal(MODES, "mass", "Z", check_stability=False)
    return {"seconds": time.perf_counter() - start, "answer": sorted(frame.frequencies.tolist())}


if __name__ == "__main__":
    print(json.dumps(modes(load(sys.argv[1]))))
