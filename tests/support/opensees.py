"""The same frames in OpenSeesPy, with results in this package's conventions."""

import numpy as np
import pytest

from support.frames import local_axes

try:
    import openseespy.opensees as ops
except (ImportError, RuntimeError) as error:
    pytest.skip(f"OpenSeesPy does not load: {error}", allow_module_level=True)


def start(points, fixed):
    """Node k has the tag k + 1."""
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    for k, point in enumerate(points):
        ops.node(k + 1, *map(float, point))
    for k in fixed:
        ops.fix(int(k) + 1, *[1] * 6)


def add_beam(k, ends, z_axis, section, material, *options, shear=False):
    """Line k has the tag k + 1, and consistent mass."""
    s, tags = section, [int(end) + 1 for end in ends]
    ops.geomTransf("Linear", k + 1, *map(float, z_axis))
    mass = ["-mass", material["density"] * s["A"], "-cMass"] if material["density"] else []
    if shear:
        values = material["E"], material["G"], s["A"], s["J"], s["Iy"], s["Iz"], s["Ay"], s["Az"]
        ops.element("ElasticTimoshenkoBeam", k + 1, *tags, *values, k + 1, *mass)
    else:
        values = s["A"], material["E"], material["G"], s["J"], s["Iy"], s["Iz"]
        ops.element("elasticBeamColumn", k + 1, *tags, *values, k + 1, *mass, *options)


def add_spring(tag, ends, stiffness, x=(1, 0, 0), z_axis=(0, 0, 1)):
    """Six springs between two nodes, with the shear at mid-length if they are apart."""
    materials, tags = [10 * tag + k for k in range(6)], [int(end) + 1 for end in ends]
    for material, value in zip(materials, stiffness, strict=True):
        ops.uniaxialMaterial("Elastic", material, float(value))
    axes = local_axes(np.zeros(3), np.array(x, float), z_axis)
    kind = "zeroLength" if ops.nodeCoord(tags[0]) == ops.nodeCoord(tags[1]) else "twoNodeLink"
    orient = axes[:2] if kind == "zeroLength" else axes[1]
    ops.element(kind, tag, *tags, "-mat", *materials, "-dir", *range(1, 7), "-orient", *orient.ravel().tolist())


def _solver():
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.algorithm("Linear")


def frequencies(count):
    _solver()
    return np.sqrt(ops.eigen(count)) / (2 * np.pi)


def shapes(count, nodes):
    return np.array([[ops.nodeEigenvector(k + 1, mode + 1) for k in range(nodes)] for mode in range(count)])


def state(nodes, lines, *reaction_options):
    ops.reactions(*reaction_options)
    motion, held = (np.array([read(k + 1) for k in range(nodes)]) for read in (ops.nodeDisp, ops.nodeReaction))
    forces = np.array([ops.eleResponse(k + 1, "localForce") for k in range(lines)]).reshape(-1, 12)
    return {
        "displacement": motion[:, :3],
        "rotation": motion[:, 3:],
        "acceleration": np.array([ops.nodeAccel(k + 1)[:3] for k in range(nodes)]),
        "reaction_force": held[:, :3],
        "reaction_moment": held[:, 3:],
        "forces_start": -forces[:, :6],
        "forces_end": forces[:, 6:],
    }


def static(nodes, lines):
    _solver()
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    assert ops.analyze(1) == 0
    return state(nodes, lines)


def transient(nodes, lines, dt, frames, every=1, integrator=("Newmark", 0.5, 0.25), reactions=()):
    """The arrays (frame, ...) after each `every` steps."""
    ops.wipeAnalysis()
    _solver()
    ops.integrator(*integrator)
    ops.analysis("Transient")
    states = []
    for _ in range(frames):
        assert ops.analyze(every, dt) == 0
        states.append(state(nodes, lines, *reactions))
    return {name: np.array([step[name] for step in states]) for name in states[0]}
