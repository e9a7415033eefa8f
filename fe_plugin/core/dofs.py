"""The one owner of DOF numbers.

Node i has the DOFs 6i to 6i + 5. After the nodes' come those of hinges: each released local DOF of an element is an
unknown of its own, with its own inertia. "Local" DOFs are those of all elements, one element after the other.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fe_plugin.core.arrays import (
    DOFS,
    Floats,
    Ints,
    Numbers,
    Sparse,
    diagonal,
    from_blocks,
    padded,
    rigid_transfer,
    sparse,
)
from fe_plugin.core.arrays import stacked as stack
from fe_plugin.core.elements.base import Element
from fe_plugin.core.grid import Grid


@dataclass(frozen=True, eq=False)
class Dofs:
    """`gather` gives the local DOFs. `hinges` are the released ones, and `closed` their values when tied."""

    grid: Grid
    gather: Sparse
    hinges: Ints
    closed: Sparse

    @property
    def nodal(self) -> int:
        return 6 * len(self.grid.points)

    @property
    def count(self) -> int:
        return self.nodal + len(self.hinges)

    @cached_property
    def unit(self) -> Floats:
        """What makes each DOF a pure number: the model's size for a translation, 1 for a rotation."""
        unit = np.repeat([self.grid.structure.size, 1.0], 3)
        return np.concatenate([np.tile(unit, len(self.grid.points)), unit[self.hinges % 6]])

    @staticmethod
    def of(nodes: Ints) -> Ints:
        """The six DOFs of each node, in a new last axis."""
        return 6 * np.asarray(nodes)[..., None] + np.arange(6)

    def owner(self, dofs: Numbers) -> Ints:
        """Each DOF's node; hinges get numbers of their own, past the nodes."""
        return np.where(dofs < self.nodal, dofs // 6, dofs - self.nodal + self.nodal // 6)

    def by_node(self, values: Numbers) -> Numbers:
        """Vectors (..., DOF) as (..., node, 6), for the nodes that results show."""
        shown = self.grid.shown_nodes
        return values[..., : 6 * shown].reshape(*values.shape[:-1], shown, 6)

    def rigid_motions(self, centre: Floats) -> Floats:
        """(6, DOF): unit translations, and unit rotations about `centre`."""
        return self.with_hinges(rigid_transfer(self.grid.points - centre).transpose(2, 0, 1).reshape(6, -1))

    def with_hinges(self, nodal: Floats) -> Floats:
        """Vectors (k, nodal DOF) completed with every hinge closed."""
        return np.concatenate([nodal, (self.closed @ nodal.T).T], axis=1) if len(self.hinges) else nodal

    def describe(self, dof: int) -> str:
        if dof < self.nodal:
            return f"{DOFS[dof % 6]} of {self.grid.describe_node(dof // 6)}"
        local = int(self.hinges[dof - self.nodal])
        return f"the released {DOFS[local % 6]} of {self.grid.describe_element(local // 12)}"


def number_dofs(grid: Grid, others: tuple[Element, ...]) -> Dofs:
    """Number the DOFs of the grid's lines and then of the `others`."""
    nodal = 6 * len(grid.points)
    parts = [_rotation(grid.lines.nodes, grid.lines.axes, DOFS, nodal)]
    parts += [_rotation(e.nodes, e.axes(grid.points[e.nodes]), e.dofs, nodal) for e in others]
    gather = stack(parts)
    hinges = np.flatnonzero(grid.lines.released)
    closed = Sparse(gather[hinges])
    if len(hinges):
        tied = np.ones(gather.shape[0])
        tied[hinges] = 0
        shape = gather.shape[0], nodal + len(hinges)
        gather = padded(diagonal(tied) @ gather, shape) + sparse(1.0, hinges, nodal + np.arange(len(hinges)), shape)
    return Dofs(grid, gather, hinges, closed)


def _rotation(nodes: Ints, axes: Floats, names: tuple[str, ...], width: int) -> Sparse:
    """The rows that turn the nodes' DOFs into the elements' local ones."""
    first = (6 * nodes[:, :, None] + np.array([0, 3])).ravel()
    matrix = from_blocks(np.repeat(axes, 2 * nodes.shape[1], axis=0), first, width)
    if names == DOFS:
        return matrix
    return Sparse(matrix[(6 * np.arange(nodes.size)[:, None] + np.array([DOFS.index(name) for name in names])).ravel()])
