"""`python with_opensees.py FOLDER modes NUMBERER SYSTEM`, or `FOLDER newmark STEPS`, prints a line of JSON."""

import json
import math
import sys
import time

import openseespy.opensees as ops
from constants import ALPHA, BETA, DENSITY, DT, MODES, SHAKING_HZ, E, G
from models import Model, load

_SLOPING, _UPRIGHT = 1, 2


def define(model: Model) -> None:
    dofs = 3 if model.is_truss else 6
    ops.model("basic", "-ndm", 3, "-ndf", dofs)
    points = model.points.tolist()
    for node, (point, held) in enumerate(zip(points, model.held.tolist(), strict=True)):
        ops.node(node + 1, *point)
        if held:
            ops.fix(node + 1, *[1] * dofs)
    if model.is_truss:
        ops.uniaxialMaterial("Elastic", 1, E)
    else:
        ops.geomTransf("Linear", _SLOPING, 0, 0, 1)
        ops.geomTransf("Linear", _UPRIGHT, 1, 0, 0)
    elements = zip(model.lines.tolist(), model.area.tolist(), model.inertia.tolist(), strict=True)
    for tag, ((first, second), area, inertia) in enumerate(elements, 1):
        ends = tag, first + 1, second + 1
        if not inertia:
            ops.element("Truss", *ends, area, 1, "-rho", DENSITY * area, "-cMass", 1)
            continue
        axes = _UPRIGHT if math.dist(points[first][:2], points[second][:2]) < 1e-3 else _SLOPING
        section = area, E, G, 2 * inertia, inertia, inertia
        ops.element("elasticBeamColumn", *ends, *section, axes, "-mass", DENSITY * area, "-cMass")
    ops.constraints("Plain")


def modes(model: Model, numberer: str, system: str) -> dict[str, object]:
    """ARPACK solves with the analysis's system, if there is one, which is far quicker than its own band solver."""
    start = time.perf_counter()
    define(model)
    ops.numberer(numberer)
    ops.system(system)
    ops.algorithm("Linear")
    ops.integrator("LoadControl", 0)
    ops.analysis("Static")
    values = ops.eigen(MODES)
    return {"seconds": time.perf_counter() - start, "answer": [math.sqrt(value) / math.tau for value in values]}


def newmark(model: Model, steps: int) -> dict[str, object]:
    """The first step, which factorises, is not timed. No forces or envelopes are asked for."""
    define(model)
    ops.timeSeries("Trig", 1, 0, 2 * steps * DT, 1 / SHAKING_HZ)
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.rayleigh(ALPHA, 0, BETA, 0)
    ops.numberer("Plain")
    ops.system("Mumps")
    ops.algorithm("Linear", "-factorOnce")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    history, clock = [0.0], []
    for _ in range(steps):
        if ops.analyze(1, DT):
            sys.exit("OpenSees failed in a step.")
        history.append(ops.nodeDisp(model.probe + 1, 1))
        clock.append(time.perf_counter())
    return {"seconds": (clock[-1] - clock[0]) / (steps - 1), "answer": history}


if __name__ == "__main__":
    folder, work, *options = sys.argv[1:]
    print(json.dumps(modes(load(folder), *options) if work == "modes" else newmark(load(folder), int(options[0]))))
