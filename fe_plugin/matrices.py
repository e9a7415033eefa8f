"""The assembled matrices, and each element's, for checking by hand."""

from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fe_plugin.core.arrays import DOFS, Floats, Ints, Sparse, congruent, transposed
from fe_plugin.core.equations import apply
from fe_plugin.core.errors import InputError, counted
from fe_plugin.core.loading import Channel, load_patterns
from fe_plugin.functions import require_model
from fe_plugin.job import Job, warn
from fe_plugin.model import Model

Matrix = Literal["K", "M", "C"]


class Partition(NamedTuple):
    """A matrix split into free (f) and supported (s) DOFs."""

    ff: Sparse
    fs: Sparse
    sf: Sparse
    ss: Sparse


class ElementMatrices(NamedTuple):
    """One element's matrices in local axes, before any release. Its local DOFs are `transformation` @ u[`dofs`]."""

    nodes: Ints
    dofs: Ints
    transformation: Floats
    stiffness: Floats
    mass: Floats
    damping: Floats

    @property
    def global_stiffness(self) -> Floats:
        return self.transformation.T @ self.stiffness @ self.transformation

    @property
    def global_mass(self) -> Floats:
        return self.transformation.T @ self.mass @ self.transformation


class System:
    """`K`, `M` and `C` (the dashpots) are SciPy sparse arrays on the free DOFs, which `dofs` lists.

    All DOFs are numbered 6 · node + (0 to 5 for ux uy uz rx ry rz), and then come those of released element ends.
    They are u = `T` @ free + `S` @ supported. Nodes are numbered as in results.
    """

    def __init__(self, job: Job) -> None:
        self._job, self._system = job, job.depiction.system

    @cached_property
    def K(self) -> Sparse:
        return congruent(self.full("K"), self.T)

    @cached_property
    def M(self) -> Sparse:
        return congruent(self.full("M"), self.T)

    @cached_property
    def C(self) -> Sparse:
        return congruent(self.full("C"), self.T)

    @property
    def T(self) -> Sparse:
        return self._system.constraints.basis.copy()

    @property
    def S(self) -> Sparse:
        return Sparse(self._system.constraints.shift[:, self._supported])

    @property
    def points(self) -> Floats:
        return self._system.grid.points[: self._system.grid.shown_nodes].copy()

    @property
    def dofs(self) -> Ints:
        """(free DOF, 2): the node and the component, 0 to 5. A released element end has the node -1.

        Where a skew support or a constraint mixes DOFs, this is only a label: see the column of `T`.
        """
        lead, dofs = self._system.constraints.lead, self._system.dofs
        component = np.r_[np.arange(dofs.nodal), dofs.hinges][lead] % 6
        return np.stack([np.where(lead < dofs.nodal, lead // 6, -1), component], axis=1)

    @property
    def supported_dofs(self) -> Ints:
        """(supported DOF, 2): the node, and the component nearest to the direction that is held."""
        constraints = self._system.constraints
        component = abs(constraints.restraints).argmax(axis=1) % 6
        return np.stack([constraints.restrained, component], axis=1)[self._supported]

    @cached_property
    def _supported(self) -> Ints:
        return np.unique(self._system.constraints.shift.indices).astype(np.intp)

    def dof(self, node: Any, name: str) -> int:
        """The row in `K` of a DOF such as "uz" at a node, given by its index or by a selector."""
        nodes = [node] if isinstance(node, int | np.integer) else self._job.built.nodes(node, "node")
        if len(nodes) != 1 or name not in DOFS:
            given = counted(len(nodes), "node")
            raise InputError(f"Give one node and one of {', '.join(DOFS)}, not {given} and {name!r}.")
        rows = np.flatnonzero(self._system.constraints.lead == 6 * nodes[0] + DOFS.index(name))
        if not len(rows):
            raise InputError(f"{name} of node {nodes[0]} is not free: it is supported, constrained or left out.")
        return int(rows[0])

    def full(self, matrix: Matrix = "K") -> Sparse:
        """A matrix on all DOFs, before supports and constraints."""
        system = self._system
        if matrix not in ("K", "M", "C"):
            raise InputError(f'There is no matrix {matrix!r}. Use "K", "M" or "C".')
        return (
            system.mass.copy()
            if matrix == "M"
            else system.weighted(system.springs if matrix == "K" else system.dashpots)
        )

    def partition(self, matrix: Matrix = "K") -> Partition:
        full, sides = self.full(matrix), (self.T, self.S)
        return Partition(*(transposed(left) @ full @ right for left in sides for right in sides))

    def element(self, index: int) -> ElementMatrices:
        """A line by its index in results, or after the lines a custom element."""
        system = self._system
        grid, lines = system.grid, len(system.grid.shown_lines)
        sizes = [np.full(lines, 12)] + [
            np.full(len(e.nodes), e.nodes.shape[1] * len(e.dofs)) for e in grid.structure.custom
        ]
        widths = np.concatenate(sizes)
        if not 0 <= index < len(widths):
            raise InputError(f"There is no element {index}. They are numbered 0 to {len(widths) - 1}.")
        if index < lines:
            element, row = next(grid.blocks(np.array([index])))[0], 0
        else:
            block = int(np.searchsorted(np.cumsum([len(size) for size in sizes]), index, side="right"))
            element, row = grid.structure.custom[block - 1], index - sum(len(size) for size in sizes[:block])  # type: ignore[assignment]
        corners, nodes = grid.points[element.nodes], element.nodes[row]
        parts = element._deformations(corners)
        turn = np.kron(np.eye(2), element.axes(corners)[row])[[DOFS.index(name) for name in element.dofs]]
        return ElementMatrices(
            nodes.copy(),
            system.dofs.of(nodes).ravel(),
            np.kron(np.eye(len(nodes)), turn).astype(float),
            np.array(element.stiffness(corners)[row]),
            np.array(element.mass(corners, grid.structure.lumped)[row]),
            parts.shapes[row].T * parts.damping[row] @ parts.shapes[row],
        )

    def load(self, name: str) -> Floats:
        """(node, 6): a load's consistent nodal forces and moments."""
        loads = self._system.structure.loads
        if name not in loads:
            raise InputError(f"There is no load {name!r}. The loads are: {', '.join(loads) or 'none'}.")
        forces = load_patterns(self._system, (Channel(name, loads[name], 1.0),)).forces
        return self._system.dofs.by_node(forces.toarray()[0])

    def elastic_force(self, displacement: ArrayLike) -> Floats:
        """K u as (node, 6): the net force that holds each node displaced. `displacement` is (node, 6) or (node, 3).

        Released element ends take the rotations that leave them without force.
        """
        from scipy.sparse.linalg import spsolve

        system, given = self._system, np.asarray(displacement, float)
        dofs, shown = system.dofs, system.grid.shown_nodes
        if given.shape not in ((shown, 3), (shown, 6)):
            raise InputError(f"The displacement has the shape {given.shape}. It must be ({shown}, 6) or ({shown}, 3).")
        motion = np.zeros(dofs.count)
        dofs.by_node(motion)[:, : given.shape[1]] = given
        stiffness = self.full("K")
        hinges = dofs.nodal + np.flatnonzero(stiffness.diagonal()[dofs.nodal :])
        if len(hinges):
            motion[hinges] = -spsolve(stiffness[hinges][:, hinges].tocsc(), (stiffness @ motion)[hinges])
        return dofs.by_node(apply(stiffness, motion))


def assemble(model: Model) -> System:
    """The model's stiffness, mass and damping matrices, with their DOF map."""
    job = require_model(model)._job
    warn(job.warnings, 1)
    return System(job)
