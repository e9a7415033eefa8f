"""A sample's mesh as an OpenSeesPy model. Sections come from handbook formulas, and nothing from this package."""

import meshio
import numpy as np
import scipy.linalg
import scipy.signal

from support.opensees import ops
from support.samples import ROOT

STEEL = {"E": 210e9, "G": 210e9 / 2.6, "density": 7850}


def pipe(diameter, wall):
    bore = diameter - 2 * wall
    inertia = np.pi * (diameter**4 - bore**4) / 64
    return {"A": np.pi * (diameter**2 - bore**2) / 4, "Iy": inertia, "Iz": inertia, "J": 2 * inertia}


def box(height, width, wall):
    h, b = height - 2 * wall, width - 2 * wall
    area = height * width - h * b
    bredt = 2 * wall * ((h + wall) * (b + wall)) ** 2 / (h + b + 2 * wall)
    bending = {"Iy": (width * height**3 - b * h**3) / 12, "Iz": (height * width**3 - h * b**3) / 12}
    return {"A": area, **bending, "J": bredt + area * wall**2 / 3}


def i_beam(height, width, web, flange):
    clear = height - 2 * flange
    return {
        "A": 2 * width * flange + clear * web,
        "Iy": (width * height**3 - (width - web) * clear**3) / 12,
        "Iz": (2 * flange * width**3 + clear * web**3) / 12,
        "J": (2 * width * flange**3 + clear * web**3) / 3,
    }


class Peer:
    """Node k of the mesh has the tag k + 1.

    OpenSees takes a beam's torsional inertia from J, not Iy + Iz, so only pipes agree to round-off.
    """

    def __init__(self, name, suffix=".msh"):
        self.mesh = meshio.read(ROOT / name / f"{name}{suffix}", "gmsh" if suffix == ".msh" else None)
        self.points = self.mesh.points
        self._masses = {}
        self._count = 0
        ops.wipe()
        ops.model("basic", "-ndm", 3, "-ndf", 6)
        for node, point in enumerate(self.points):
            ops.node(node + 1, *map(float, point))

    def lines(self, *groups):
        return np.vstack([self.mesh.cells_dict["line"][self.mesh.cell_sets_dict[group]["line"]] for group in groups])

    def nodes(self, group):
        return self.mesh.cells_dict["vertex"][self.mesh.cell_sets_dict[group]["vertex"], 0].tolist()

    def tributary(self, *groups):
        """The length of the groups' lines that is nearest to each node."""
        lines = self.lines(*groups)
        lengths = np.linalg.norm(np.diff(self.points[lines], axis=1)[:, 0], axis=1)
        return np.bincount(lines.ravel(), np.repeat(lengths / 2, 2), len(self.points))

    def tag(self):
        self._count += 1
        return self._count

    def beams(self, lines, section, material, added_mass=0.0):
        s, m = section, material
        for ends in lines:
            along = self.points[ends[1]] - self.points[ends[0]]
            tag, tags = self.tag(), (ends + 1).tolist()
            ops.geomTransf("Linear", tag, *((0, 0, 1) if np.hypot(*along[:2]) > 1e-6 else (1, 0, 0)))
            mass = "-mass", m["density"] * s["A"] + added_mass, "-cMass"
            if "As" in s:
                values = m["E"], m["G"], s["A"], s["J"], s["Iy"], s["Iz"], s["As"], s["As"]
                ops.element("ElasticTimoshenkoBeam", tag, *tags, *values, tag, *mass)
            else:
                values = s["A"], m["E"], m["G"], s["J"], s["Iy"], s["Iz"]
                ops.element("elasticBeamColumn", tag, *tags, *values, tag, *mass)

    def bars(self, lines, area, material):
        for ends in lines:
            tag = self.tag()
            ops.uniaxialMaterial("Elastic", tag, material["E"])
            mass = "-rho", material["density"] * area, "-cMass", 1, "-doRayleigh", 1
            ops.element("Truss", tag, *(ends + 1).tolist(), area, tag, *mass)

    def mass(self, node, mass, inertia=(0, 0, 0)):
        self._masses[node] = self._masses.get(node, 0) + np.array([mass, mass, mass, *inertia], float)
        ops.mass(node + 1, *self._masses[node].tolist())

    def fix(self, nodes, flags):
        for node in nodes:
            ops.fix(int(node) + 1, *map(int, flags))

    def _prepare(self, system):
        ops.wipeAnalysis()
        ops.constraints("Transformation")
        ops.numberer("RCM")
        ops.system(system)
        ops.algorithm("Linear", "-factorOnce")

    def hz(self, count):
        self._prepare("BandGeneral")
        return np.sqrt(ops.eigen(count)) / (2 * np.pi)

    def matrices(self):
        """Dense K and M over the free DOFs, in the order of `dof`."""
        self._prepare("FullGeneral")
        found = []
        for factors in (0.0, 0.0, 1.0), (1.0, 0.0, 1.0):
            ops.integrator("GimmeMCK", *factors)
            ops.analysis("Transient")
            ops.analyze(1, 0.0)
            found.append(np.reshape(ops.printA("-ret"), (ops.systemSize(), -1)))
        return found[0], found[1] - found[0]

    def dof(self, node, direction):
        return ops.nodeDOFs(int(node) + 1)[direction]

    def load(self, node, force, time, values):
        tag = self.tag()
        ops.timeSeries("Path", tag, "-time", *time.tolist(), "-values", *values.tolist())
        ops.pattern("Plain", tag, tag)
        ops.load(node + 1, *map(float, force), 0.0, 0.0, 0.0)

    def rayleigh(self, ratio, low_hz, high_hz):
        a, b = 2 * np.pi * low_hz, 2 * np.pi * high_hz
        ops.rayleigh(2 * ratio * a * b / (a + b), 2 * ratio / (a + b), 0.0, 0.0)

    def history(self, time, node, integrator=("Newmark", 0.5, 0.25)):
        """(time, 3): the node's displacement, from rest."""
        self._prepare("BandGeneral")
        ops.integrator(*integrator)
        ops.analysis("Transient")
        rows = [[0.0] * 3]
        for _ in time[1:]:
            assert ops.analyze(1, time[1]) == 0
            rows.append(ops.nodeDisp(node + 1)[:3])
        return np.array(rows)


def modes(stiffness, mass, count):
    """Circular frequencies, and shapes of unit modal mass in columns."""
    size = len(mass)
    inverse, shapes = scipy.linalg.eigh(mass, stiffness, subset_by_index=[size - count, size - 1])
    return inverse[::-1] ** -0.5, (shapes / np.sqrt(inverse))[:, ::-1]


def oscillator(omega, ratio, time, force):
    """The displacement and acceleration of a unit mass."""
    _, motion, state = scipy.signal.lsim(
        ([[0, 1], [-(omega**2), -2 * ratio * omega]], [[0], [1]], [[1, 0]], [[0]]), force, time
    )
    return motion, force - 2 * ratio * omega * state[:, 1] - omega**2 * motion


def half_sine(time, duration):
    return np.where(time < duration, np.sin(np.pi * time / duration), 0.0)
