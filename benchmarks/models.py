"""The benchmark models. `python models.py FOLDER SUFFIX NAME SIZE...` writes one as a mesh, cases and arrays.

Sections have Iy = Iz and J = Iy + Iz, so that the programs' different local axes and torsional masses do not matter.
"""

import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
from constants import ALPHA, BETA, DENSITY, DT, MODES, SHAKING_HZ, STEPS, TRANSIENT_MODES, E, G
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]


class Model(NamedTuple):
    """The nodes at z = 0 are held. `inertia` is zero in a truss. Transients are compared at `probe`."""

    points: Floats
    lines: Ints
    area: Floats
    inertia: Floats
    probe: int

    @property
    def is_truss(self) -> bool:
        return not self.inertia.any()

    @property
    def held(self) -> NDArray[np.bool_]:
        return np.asarray(self.points[:, 2] == 0)


def load(folder: str) -> Model:
    with np.load(Path(folder, "model.npz")) as arrays:
        return Model(arrays["points"], arrays["lines"], arrays["area"], arrays["inertia"], int(arrays["probe"]))


def building(nx: int, ny: int, storeys: int) -> Model:
    """A steel frame of 6 m by 5 m bays and 3.5 m storeys, with four elements a member."""
    cells, members = _grid((nx, ny, storeys), [(1, 0, 0), (0, 1, 0), (0, 0, 1)])
    members = members[cells[members, 2].any(axis=1)]
    return _frame(cells * [6.0, 5.0, 3.5], members, np.full(len(members), 0.012), np.full(len(members), 2e-4), 4)


def lattice(nx: int, ny: int, nz: int) -> Model:
    """A block of pinned bars, with a diagonal in each face of each cell."""
    steps = [(1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 0), (1, 0, 1), (0, 1, 1)]
    cells, bars = _grid((nx, ny, nz), steps)
    bars = bars[cells[bars, 2].any(axis=1)]
    return Model(cells * [2.0, 1.7, 1.5], bars, np.full(len(bars), 2e-3), np.zeros(len(bars)), len(cells) - 1)


def bridge(spans: int) -> Model:
    """A braced box girder on piers, ten panels a span. No two members have the same length, direction or section."""
    random = np.random.default_rng(1)
    cells, members = _grid((10 * spans, 1, 1), [(1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 0)])
    joints = cells * [5.0, 8.0, 4.0] + [0, 0, 10.0] + random.uniform(-0.3, 0.3, cells.shape)
    tops = np.flatnonzero((cells[:, 0] % 10 == 0) & (cells[:, 2] == 0))
    piers = np.column_stack([len(joints) + np.arange(len(tops)), tops])
    scale = np.r_[np.ones(len(members)), np.full(len(piers), 8.0)] * random.uniform(
        0.8, 1.25, len(members) + len(piers)
    )
    joints = np.r_[joints, joints[tops] * [1, 1, 0]]
    return _frame(joints, np.r_[members, piers], 0.015 * scale, 3e-4 * scale**2, 4)


def portal() -> Model:
    joints = np.array([[0, 0, 0], [4, 0, 0], [0, 0, 3], [4, 0, 3]], float)
    return _frame(joints, np.array([[0, 2], [2, 3], [1, 3]]), np.full(3, 6e-3), np.full(3, 4e-5), 4)


def _grid(counts: tuple[int, int, int], steps: list[tuple[int, int, int]]) -> tuple[Ints, Ints]:
    """The whole-number corners of a block of cells, and the pairs of them that are one of `steps` apart."""
    shape = np.add(counts, 1)
    corners = np.argwhere(np.ones(shape))
    pairs = []
    for step in steps:
        starts = np.flatnonzero((corners + step < shape).all(axis=1))
        pairs.append(np.column_stack([starts, np.ravel_multi_index(tuple((corners[starts] + step).T), shape)]))
    return corners, np.concatenate(pairs)


def _frame(joints: Floats, members: Ints, area: Floats, inertia: Floats, parts: int) -> Model:
    inside = np.linspace(joints[members[:, 0]], joints[members[:, 1]], parts + 1, axis=1)[:, 1:-1]
    added = len(joints) + np.arange(len(members) * (parts - 1)).reshape(len(members), -1)
    chains = np.column_stack([members[:, 0], added, members[:, 1]])
    lines = np.column_stack([chains[:, :-1].ravel(), chains[:, 1:].ravel()])
    return Model(
        np.r_[joints, inside.reshape(-1, 3)], lines, area.repeat(parts), inertia.repeat(parts), len(joints) - 1
    )


def write(model: Model, folder: Path, suffix: str) -> None:
    """model.npz for the other programs; the mesh, and a case for each kind of work, for ours."""
    import meshio

    folder.mkdir(parents=True, exist_ok=True)
    np.savez(folder / "model.npz", **model._asdict())
    section = {"A": model.area} | ({} if model.is_truss else {"I": model.inertia, "J": 2 * model.inertia})
    arrays = {key: [values] for key, values in section.items() if np.ptp(values)}
    mesh = meshio.Mesh(model.points, [("line", model.lines)], cell_data=arrays)
    mesh.write(folder / f"mesh.{suffix}", **({"file_format": "gmsh", "binary": False} if suffix == "msh" else {}))
    numbers = [f'{key} = {{ array = "{key}" }}' if key in arrays else f"{key} = {x[0]}" for key, x in section.items()]
    common = f"""mesh = "mesh.{suffix}"
materials.steel = {{ E = {E}, G = {G}, density = {DENSITY} }}
sections.all = {{ {", ".join(numbers)} }}
members = [{{ on = "all", type = "{"truss" if model.is_truss else "beam"}", section = "all", material = "steel" }}]
supports = [{{ on = {{ z = 0 }}, fix = "{"pinned" if model.is_truss else "all"}" }}]
"""
    shaken = f"""{common}loads.shake.ground = [1, 0, 0]
loads.shake.history = {{ shape = "sine", frequency = {SHAKING_HZ} }}
probes.roof = {{ on = {{ at = {model.points[model.probe].tolist()} }}, quantity = "displacement" }}
output.frames = 5
[analyses.work]
type = "transient"
dt = {DT}
damping.rayleigh = {{ alpha = {ALPHA}, beta = {BETA} }}
"""
    cases = {
        "modes": f'{common}analyses.work = {{ type = "modal", modes = {MODES} }}\n',
        "newmark": f"{shaken}duration = {STEPS * DT}\n",
        "long": f"{shaken}duration = {10 * STEPS * DT}\n",
        "superposition": f'{shaken}duration = {STEPS * DT}\nmethod = "modal"\nmodes = {TRANSIENT_MODES}\n',
        "portal": f'{shaken}duration = {STEPS * DT}\n[analyses.modes]\ntype = "modal"\nmodes = 6\n'.replace(
            "output.frames = 5\n", ""
        ),
    }
    for name, text in cases.items():
        (folder / f"{name}.toml").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    makers = {"building": building, "lattice": lattice, "bridge": bridge, "portal": portal}
    write(makers[sys.argv[3]](*map(int, sys.argv[4:])), Path(sys.argv[1]), sys.argv[2])  # type: ignore[operator]
