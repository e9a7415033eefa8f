"""Meshes from lists, a seeded frame that has every feature, and comparisons of results."""

from dataclasses import dataclass, field
from functools import cached_property

import meshio
import numpy as np
import pytest

import fe_plugin as fe

DOFS = ("ux", "uy", "uz", "rx", "ry", "rz")
STEEL = {"E": 210e9, "G": 80e9, "density": 7850.0}
LIGHT = STEEL | {"density": 0.0}
SECTION = {"A": 6e-3, "Iy": 5e-5, "Iz": 2e-5, "J": 3e-5, "Ay": 2e-3, "Az": 3e-3, "Wy": 4e-4, "Wz": 2.5e-4}
FORCES = ("forces_start", "forces_end", "reaction_force", "reaction_moment")


def strict(*expected):
    """Fail on any warning but the `expected`, and those about the coarse meshes and few modes that keep tests quick."""
    allowed = "too coarse", "modes stop at", "modes carry", "buckling of single bars", "left out", *expected
    return pytest.mark.filterwarnings(
        "error::RuntimeWarning",
        "error::fe_plugin.ModelWarning",
        f"ignore:.*({'|'.join(allowed)}):fe_plugin.ModelWarning",
    )


def mesh(points, lines, split=1, dtype=float):
    """Each line in `split` pieces. The given nodes come first; the arrays "node" and "line" number what was given."""
    points, lines = np.array(points, float), np.array(lines, int).reshape(-1, 2)
    shares = np.arange(1, split)[:, None] / split
    inner = points[lines[:, :1]] * (1 - shares) + points[lines[:, 1:]] * shares
    chain = np.c_[lines[:, 0], len(points) + np.arange(inner.size // 3).reshape(len(lines), split - 1), lines[:, 1]]
    pieces = np.stack([chain[:, :-1], chain[:, 1:]], axis=-1).reshape(-1, 2)
    return meshio.Mesh(
        np.r_[points, inner.reshape(-1, 3)].astype(dtype),
        [("line", pieces)] if len(lines) else [("vertex", np.arange(len(points))[:, None])],
        point_data={"node": np.r_[np.arange(len(points)), np.full(inner.size // 3, -1)]},
        cell_data={"line": [np.repeat(np.arange(len(lines)), split)]} if len(lines) else {},
    )


def node(*numbers):
    return [{"array": "node", "value": int(number)} for number in numbers]


def line(*numbers):
    return [{"array": "line", "value": int(number)} for number in numbers]


def beam(split=8, length=4.0, type="beam", material=STEEL, section=SECTION, model=None, **member):
    """An unsupported member along x, from node 0 to node 1."""
    drawn = fe.Model(mesh([[0, 0, 0], [length, 0, 0]], [[0, 1]], split), **(model or {}))
    return drawn.members("all", type=type, section=section, material=material, **member)


def storeys(levels=2, nx=1, ny=1):
    """The points, columns and girders of a regular building. The first (nx + 1)(ny + 1) points are on the ground."""
    index = np.arange((levels + 1) * (ny + 1) * (nx + 1)).reshape(levels + 1, ny + 1, nx + 1)
    points = np.indices(index.shape).reshape(3, -1).T[:, ::-1] * [5.0, 4.0, 3.0]

    def pairs(first, second):
        return np.c_[first.ravel(), second.ravel()]

    girders = np.r_[pairs(index[1:, :, :-1], index[1:, :, 1:]), pairs(index[1:, :-1], index[1:, 1:])]
    return points, pairs(index[:-1], index[1:]), girders


def local_axes(start, end, z_axis):
    x = (end - start) / np.linalg.norm(end - start)
    y = np.cross(z_axis, x)
    y /= np.linalg.norm(y)
    return np.array([x, y, np.cross(x, y)])


def assert_close(actual, expected, tolerance, name=""):
    """Within `tolerance` of the largest expected value."""
    actual, expected = np.asarray(actual), np.asarray(expected)
    assert actual.shape == expected.shape, name
    scale = np.abs(expected).max()
    error = np.abs(actual - expected).max()
    assert error <= tolerance * scale, f"{name}: off by {error:.3g} where the largest value is {scale:.3g}"


def assert_same(actual, expected, tolerance, names=("displacement", "rotation", *FORCES)):
    for name in names:
        assert_close(actual[name], expected[name], tolerance, name)


@dataclass(frozen=True)
class Frame:
    """A crooked two-storey frame, drawn from `seed`. The other fields restate it without changing the structure.

    It has beams of both kinds with hinges, braces, a spring, a link, a rigid arm, offset masses, and fixed, skew and
    elastic supports. `metre` and `kilogram` are the sizes of those units in the model's own.
    """

    seed: int = 0
    turn: np.ndarray = field(default_factory=lambda: np.eye(3))
    origin: tuple = (0.0, 0.0, 0.0)
    metre: float = 1.0
    kilogram: float = 1.0
    shuffled: bool = False
    reversed: bool = False
    split: int = 1
    dashpots: bool = False
    density: float = 7850.0
    settings: dict = field(default_factory=dict)

    BRACES, SPRING, ARM = (16, 17), 18, 19
    MASSES, LINKED = (9, 12), (5, 10)

    def _random(self, stream):
        return np.random.default_rng([self.seed, stream])

    @property
    def newton(self):
        return self.kilogram * self.metre

    @cached_property
    def points(self):
        """In metres, before turning."""
        return np.r_[storeys()[0], [[6.0, 4.5, 6.5]]] + self._random(0).uniform(-0.5, 0.5, (13, 3))

    @cached_property
    def lines(self):
        return np.r_[np.concatenate(storeys()[1:]), [[0, 5], [6, 11], [4, 7], [11, 12]]]

    @cached_property
    def z_axes(self):
        return self._random(1).normal(size=(len(self.lines), 3))

    @cached_property
    def axes(self):
        return np.array([local_axes(*self.points[ends], z) for ends, z in zip(self.lines, self.z_axes, strict=True)])

    def place(self, points):
        return (np.asarray(points) @ self.turn.T + self.origin) * self.metre

    def force(self, vector):
        return self.turn @ vector * self.newton

    @cached_property
    def mesh(self):
        drawn = mesh(self.place(self.points), self.lines[:, ::-1] if self.reversed else self.lines, self.split)
        pieces, numbers = drawn.cells[0].data, drawn.cell_data["line"][0]
        if self.split > 1:
            whole = self.lines[self.SPRING :, ::-1] if self.reversed else self.lines[self.SPRING :]
            pieces = np.r_[pieces[numbers < self.SPRING], whole]
            numbers = np.r_[numbers[numbers < self.SPRING], self.SPRING, self.ARM]
        count = pieces.max() + 1
        nodes, cells = np.arange(count), np.arange(len(pieces))
        if self.shuffled:
            nodes, cells = self._random(2).permutation(nodes), self._random(3).permutation(cells)
        return meshio.Mesh(
            drawn.points[nodes],
            [("line", np.argsort(nodes)[pieces[cells]])],
            point_data={"node": drawn.point_data["node"][nodes]},
            cell_data={"line": [numbers[cells]]},
        )

    def _by_dof(self, values, factor=1.0):
        scale = self.kilogram * np.repeat([1, self.metre**2], 3)
        return dict(zip(DOFS, (np.array(values) * scale * factor).tolist(), strict=True))

    def _members(self, model):
        random, m, kg = self._random(4), self.metre, self.kilogram
        material = {"E": 210e9 * kg / m, "G": 80e9 * kg / m, "density": self.density * kg / m**3}
        powers = {"A": 2, "I": 4, "J": 4, "W": 3}
        hinges = {9: (["ry", "rz"], None), 12: (None, ["ry"]), 14: (["rx", "rz"], ["rz"]), 6: (None, ["uy"])}
        for k in range(self.SPRING):
            section = {key: value * random.uniform(0.6, 1.6) * m ** powers[key[0]] for key, value in SECTION.items()}
            keys = {"type": "truss"}
            if k not in self.BRACES:
                start, end = hinges.get(k, (None, None))[:: -1 if self.reversed else 1]
                keys = {"type": random.choice(["beam", "timoshenko"]).item(), "z_axis": self.turn @ self.z_axes[k]}
                keys |= {"release_start": start, "release_end": end}
            added = random.uniform(0, 40) * kg / m * bool(self.density)
            model = model.members(line(k), section=section, material=material, added_mass=added, **keys)
        return model.members(
            line(self.SPRING),
            type="spring",
            z_axis=self.turn @ self.z_axes[self.SPRING],
            stiffness=self._by_dof(random.uniform(1e5, 1e6, 6)),
            damping=self._by_dof(random.uniform(1e3, 4e3, 6)) if self.dashpots else None,
        ).members(line(self.ARM), type="rigid", z_axis=self.turn @ self.z_axes[self.ARM])

    @cached_property
    def structure(self):
        random, m, kg = self._random(5), self.metre, self.kilogram

        def skew():
            x = random.normal(size=3)
            return {"x": self.turn @ x, "z": self.turn @ np.cross(x, random.normal(size=3))}

        def dashpots(size):
            return self._by_dof(np.arange(1, 7), size) if self.dashpots else None

        model = (
            self._members(fe.Model(self.mesh, **self.settings))
            .supports(node(0), fix="all")
            .supports(node(1), fix="pinned")
            .supports(node(2), fix=["ux", "uz", "ry"], axes=skew())
            .supports(node(3), stiffness=self._by_dof(random.uniform(1e6, 1e7, 6)), damping=dashpots(2e3), axes=skew())
            .links(
                [node(k) for k in self.LINKED],
                stiffness=self._by_dof(random.uniform(1e4, 1e5, 6)),
                damping=dashpots(2e2),
                axes=skew(),
            )
        )
        for k in self.MASSES:
            offset = self.turn @ random.uniform(-0.4, 0.4, 3) * m
            model = model.masses(node(k), mass=400 * kg, inertia=[30 * kg * m**2] * 3, offset=offset)
        return model

    def loaded(self, history=None):
        """With the loads "nodal", "line", "point", "weight" and "settle"."""
        ends = [self.force([200.0, -300, -900]) / self.metre, self.force([-100.0, 500, -2000]) / self.metre]
        first, last = ends[::-1] if self.reversed else ends
        moment, position = self.force([500.0, 900, -700]) * self.metre, 0.7 if self.reversed else 0.3
        settlement = dict(zip(DOFS[:3], (self.turn @ [1e-3, 2e-3, -3e-3] * self.metre).tolist(), strict=True))
        model = self.structure.loads(
            "nodal", node(8), force=self.force([3e3, -2e3, 1e3]), moment=moment, history=history
        )
        return (
            model.loads("line", line(9), line=first, line_end=last, history=history)
            .loads("point", line(14), force=self.force([1e3, 2e3, -4e3]), position=position, history=history)
            .loads("weight", gravity=self.turn @ [0, 0, -9.81] * self.metre, history=history)
            .loads("settle", node(1), displacement=settlement, history=history)
        )

    def restored(self, result):
        """A result's arrays at the given nodes and line ends, as they would be for the frame as first drawn."""
        distance = np.linalg.norm(result.points - self.place(self.points)[:, None], axis=-1)
        nodes, moment = distance.argmin(axis=1), self.newton * self.metre
        units = {"displacement": self.metre, "rotation": 1, "reaction_force": self.newton, "reaction_moment": moment}
        arrays = {name: result[name][..., nodes, :] @ self.turn / unit for name, unit in units.items()}
        spans = np.diff(result.points[result.lines], axis=1)[:, 0] @ self.turn
        along = self.axes[:, 0] @ spans.T / np.linalg.norm(spans, axis=1) * (-1 if self.reversed else 1)
        scale = np.repeat([self.newton, moment], 3) * ([1, 1, -1, 1, 1, -1] if self.reversed else 1)
        for name, side in ("forces_start", 0), ("forces_end", 1):
            own = 1 - side if self.reversed else side
            cells = ((result.lines[:, own] == nodes[self.lines[:, side], None]) * along).argmax(axis=1)
            arrays[name] = result[FORCES[own]][..., cells, :] / scale
        return arrays
