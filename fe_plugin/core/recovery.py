"""From a `Motion` to what users read: arrays on the mesh, values at stations, and probes."""

from collections.abc import Callable, Collection, Mapping
from functools import cached_property

import numpy as np

from fe_plugin.core.arrays import FORCES, Floats, Numbers
from fe_plugin.core.cuts import Cuts
from fe_plugin.core.elements.line import reciprocal
from fe_plugin.core.energy import Energies
from fe_plugin.core.equations import Equations
from fe_plugin.core.fields import Fields, Linear, Stress
from fe_plugin.core.motion import Motion
from fe_plugin.core.reactions import Reactions, RigidForces
from fe_plugin.core.structure import Probe

Reader = Callable[[Motion], Fields]

# Where each point array comes from: a field of six components a node, and which three of them.
_FIRST, _LAST = slice(0, 3), slice(3, 6)
POINT_ARRAYS = {
    "displacement": ("displacement", _FIRST),
    "rotation": ("displacement", _LAST),
    "velocity": ("velocity", _FIRST),
    "acceleration": ("acceleration", _FIRST),
    "total_displacement": ("total_displacement", _FIRST),
    "total_acceleration": ("total_acceleration", _FIRST),
    "reaction_force": ("reaction", _FIRST),
    "reaction_moment": ("reaction", _LAST),
}
_FORCE_ARRAYS = (*FORCES, "forces_start", "forces_end")
_ENDS_AND_MIDDLE = np.array([0.0, 0.5, 1.0])


class Recovery:
    """Built once for a set of equations, and shared by every analysis of them."""

    def __init__(self, equations: Equations) -> None:
        self.equations, self._grid = equations, equations.system.grid
        self.reactions, self.rigid = Reactions(equations), RigidForces(equations)

    @cached_property
    def _cuts(self) -> Cuts:
        return Cuts(self.equations, *self._grid.locate_shown(_ENDS_AND_MIDDLE))

    @cached_property
    def _ends(self) -> Cuts:
        return Cuts(self.equations, *self._grid.locate_shown(np.array([0.0, 1.0])))

    @cached_property
    def _energy(self) -> Energies:
        counts = np.diff(self._grid.shown_ends).ravel() + 1
        return Energies(self.equations, np.arange(counts.sum()), np.repeat(np.arange(len(counts)), counts))

    def mesh(self, motion: Motion, wanted: Collection[str] | None = None, *, trim: bool = False) -> Fields:
        """What `arrays` needs for the `wanted` arrays, or all. `trim` drops rotations that no array shows."""

        def needs(*names: str) -> bool:
            return wanted is None or any(name in wanted for name in names)

        sources = {source for name, (source, _) in POINT_ARRAYS.items() if needs(name)}
        by_node = self.equations.system.dofs.by_node
        fields = {name: Linear(by_node(values)) for name, values in motion.kinematics.items() if name in sources}
        if trim:
            fields |= {
                name: Linear(field.values[..., _FIRST]) for name, field in fields.items() if name != "displacement"
            }
        if "reaction" in sources:
            fields["reaction"] = Linear(self.reactions(motion))
        if needs("stress", *_FORCE_ARRAYS):
            forces = self._cuts.forces(self.rigid.fill(motion)).reshape(len(motion), 6, 3, -1)
            if needs(*_FORCE_ARRAYS):
                fields["forces"] = Linear(forces)
            if needs("stress"):
                fields["stress"] = _stress(self._cuts, forces)
        if needs("strain_energy"):
            fields["strain_energy"] = self._energy(motion)
        if needs("rotation") and len(self.equations.system.dofs.hinges):
            fields["end_rotation"] = Linear(
                self._ends.motion(motion, "displacement")[:, 3:].reshape(len(motion), 3, 2, -1)
            )
        return fields

    def arrays(self, step: Mapping[str, Numbers]) -> tuple[dict[str, Numbers], dict[str, Numbers]]:
        """The point and cell arrays, from one step of the values of `mesh`."""
        step = dict(step)
        if "reaction" in step:
            compact, step["reaction"] = step["reaction"], np.zeros((self._grid.shown_nodes, 6), step["reaction"].dtype)
            step["reaction"][self.reactions.nodes] = compact
        points = {name: step[source][:, part] for name, (source, part) in POINT_ARRAYS.items() if source in step}
        cells = {}
        if "forces" in step:
            cells = dict(zip(FORCES, step["forces"][:, 1], strict=True))
            cells |= {"forces_start": step["forces"][:, 0].T, "forces_end": step["forces"][:, 2].T}
        cells |= {name: step[name] for name in ("stress", "strain_energy") if name in step}
        if "end_rotation" in step:
            cells |= {"rotation_start": step["end_rotation"][:, 0].T, "rotation_end": step["end_rotation"][:, 1].T}
        return points, cells

    def stations(self, positions: Floats) -> Reader:
        """Reads (step, cell · position, ...) at the same `positions` in every cell."""
        element, position = self._grid.locate_shown(positions)
        order = np.arange(len(element)).reshape(len(positions), -1).T.ravel()
        cuts = Cuts(self.equations, element[order], position[order])

        def read(motion: Motion) -> Fields:
            forces = cuts.forces(self.rigid.fill(motion))
            shape = cuts.motion(motion, "displacement").swapaxes(1, 2)
            return {
                "displacement": Linear(shape[..., _FIRST]),
                "rotation": Linear(shape[..., _LAST]),
                **{name: Linear(forces[:, k]) for k, name in enumerate(FORCES)},
                "stress": _stress(cuts, forces[:, :, None]),
                "strain": self._strain(cuts, forces[:, :, None]),
            }

        return read

    def probes(self, motion: Motion) -> Fields:
        """Reads (step, component) for each probe whose quantity exists."""
        if any(probe.cell is not None for probe in self._grid.structure.probes.values()):
            motion = self.rigid.fill(motion)
        found = {name: read(motion) for name, read in self._probes.items()}
        return {name: field for name, field in found.items() if field is not None}

    @cached_property
    def _probes(self) -> dict[str, Callable[[Motion], Linear | None]]:
        probes = self._grid.structure.probes
        return {name: self._at_node(p) if p.cell is None else self._in_cell(p, p.cell) for name, p in probes.items()}

    def _at_node(self, probe: Probe) -> Callable[[Motion], Linear | None]:
        source, part = POINT_ARRAYS[probe.quantity]
        nodes = np.array([node for node in (probe.node, probe.relative_to) if node is not None])
        signs = np.array([1.0, -1.0])[: len(nodes)]
        if source == "reaction":
            weights = signs @ (nodes[:, None] == self.reactions.nodes)
            return lambda motion: Linear(weights @ self.reactions(motion)[:, :, part])
        dofs = self.equations.system.dofs.of(nodes)[:, part]

        def read(motion: Motion) -> Linear | None:
            name = _available(motion, source)
            return None if name is None else Linear(signs @ motion.kinematics[name][:, dofs])

        return read

    def _in_cell(self, probe: Probe, cell: int) -> Callable[[Motion], Linear | None]:
        quantity, grid = probe.quantity, self._grid
        if quantity == "strain_energy":
            elements = grid.first[cell] + np.arange(grid.splits[cell])
            energy = Energies(self.equations, elements, 0 * elements)
            return lambda motion: energy(motion).compact()
        default = (
            _ENDS_AND_MIDDLE
            if quantity in ("stress", "strain")
            else [float(quantity == "forces_end") if quantity.startswith("forces_") else 0.5]
        )
        positions = np.array(default if probe.position is None else [probe.position])
        cuts = Cuts(self.equations, *grid.locate(np.full(len(positions), cell), positions))

        def read(motion: Motion) -> Linear | None:
            if quantity in POINT_ARRAYS:
                source, part = POINT_ARRAYS[quantity]
                name = _available(motion, source)
                return None if name is None else Linear(cuts.motion(motion, name)[:, part, 0])
            forces = cuts.forces(motion)
            if quantity in ("stress", "strain"):
                return (_stress if quantity == "stress" else self._strain)(cuts, forces[..., None])
            return Linear(forces[:, FORCES.index(quantity)] if quantity in FORCES else forces[:, :, 0])

        return read

    def _strain(self, cuts: Cuts, forces: Numbers) -> Stress:
        stress = _stress(cuts, forces)
        modulus = self._grid.lines.E[cuts.element].reshape(forces.shape[2:])
        return Stress(stress.values * reciprocal(modulus), stress.circular)


def _stress(cuts: Cuts, forces: Numbers) -> Stress:
    """From forces (step, 6, cut, item)."""
    shape = forces.shape[2:]
    values = forces[:, [0, 4, 5]]
    values *= cuts.stress_factors.reshape(3, *shape)
    return Stress(values, cuts.circular.reshape(shape)[0])


def _available(motion: Motion, name: str) -> str | None:
    """Without ground motion a total is the plain quantity."""
    return next((key for key in (name, name.removeprefix("total_")) if key in motion.kinematics), None)
