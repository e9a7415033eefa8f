"""Assembly: the matrices of a grid, on all DOFs and on the independent unknowns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from fe_plugin.core.arrays import (
    DOFS,
    Flags,
    Floats,
    Ints,
    Sparse,
    congruent,
    from_blocks,
    padded,
    scaled_rows,
    transposed,
)
from fe_plugin.core.constraints import Constraints, constrain
from fe_plugin.core.dofs import Dofs, number_dofs
from fe_plugin.core.elements.base import Deformations, Element
from fe_plugin.core.elements.point_mass import PointMass
from fe_plugin.core.errors import counted
from fe_plugin.core.grid import Grid
from fe_plugin.core.structure import Structure


@dataclass(frozen=True, eq=False)
class System:
    """K = Bᵀ diag(springs) B, with B = `strain`; the lines' deformations are its first rows, six each."""

    grid: Grid
    others: tuple[Element, ...]  # the elements that are not lines
    dofs: Dofs
    strain: Sparse
    springs: Floats
    dashpots: Floats
    loss_factors: Floats
    row_element: Ints  # the element of each deformation: the lines, then the others
    local_mass: Sparse
    active: Flags  # the local DOFs that have stiffness or damping
    constraints: Constraints

    @property
    def structure(self) -> Structure:
        return self.grid.structure

    @property
    def unknowns(self) -> int:
        return len(self.constraints.lead)

    @cached_property
    def has_dashpots(self) -> bool:
        return bool(self.dashpots.any())

    @cached_property
    def mass(self) -> Sparse:
        """On all DOFs."""
        return congruent(self.local_mass, self.dofs.gather)

    def weighted(self, factors: Floats) -> Sparse:
        """Bᵀ diag(factors) B on all DOFs."""
        return transposed(self.strain) @ scaled_rows(factors, self.strain)

    def geometric_stiffness(self, tension: Floats) -> Sparse:
        """On the local DOFs, for the axial force at both ends of each line (n, 2)."""
        matrix = self.grid.operator(lambda block, where: block.geometric_stiffness(tension[where]))
        return padded(matrix, self.local_mass.shape)

    @cached_property
    def _inertia(self) -> tuple[Floats, Floats]:
        """The centre of mass, and M r (6, DOF) for the rigid motions about it."""
        middle = self.structure.points.mean(axis=0)
        motions = self.dofs.rigid_motions(middle)
        weights = (self.mass @ motions.T).T
        inertia = weights @ motions.T
        offset = np.zeros(3)
        for i, j, k in (0, 1, 2), (1, 2, 0), (2, 0, 1):
            total = inertia[j, j] + inertia[k, k]
            offset[i] = (inertia[j, 3 + k] - inertia[k, 3 + j]) / total if total > 0 else 0
        weights[3:] += np.cross(offset, np.eye(3)) @ weights[:3]
        return middle + offset, weights

    @property
    def centre_of_mass(self) -> Floats:
        return self._inertia[0]

    @property
    def rigid_inertia(self) -> Floats:
        """M r (6, DOF) for unit translations, and unit rotations about the centre of mass."""
        return self._inertia[1]

    @cached_property
    def total_inertia(self) -> Floats:
        """rᵀ M r (6,): the mass in x, y and z, and the moments of inertia about the centre of mass."""
        return np.asarray(np.einsum("id,id->i", self.rigid_inertia, self.dofs.rigid_motions(self.centre_of_mass)))

    @cached_property
    def left_out(self) -> dict[str, Ints]:
        """The nodes that lose each DOF, or a direction nearest to it, because nothing stiffens it."""
        return self._nearest_dofs(self.constraints.left_out)

    def _nearest_dofs(self, directions: Sparse) -> dict[str, Ints]:
        columns = sp.csc_array(abs(scaled_rows(1 / self.dofs.unit, directions)))
        if not columns.nnz:
            return {}
        column = np.repeat(np.arange(columns.shape[1]), np.diff(columns.indptr))
        largest = columns.indices[np.lexsort((columns.indices, -columns.data, column))][columns.indptr[:-1]]
        largest = largest[largest < 6 * self.grid.shown_nodes]
        return {name: largest[largest % 6 == k] // 6 for k, name in enumerate(DOFS) if (largest % 6 == k).any()}

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        found = []
        nodes = self.constraints.redundant
        if len(nodes):
            found.append(
                f"{len(nodes)} supports hold one rigid body more than statics can resolve, the first at "
                f"{self.grid.describe_node(int(nodes[0]))}. Their reactions are right in sum; the share of each is "
                "that of equal springs. Make the supports elastic to decide it."
            )
        lost = self.constraints.left_out
        if lost.nnz:
            scale = np.abs(self.mass.diagonal() * self.dofs.unit**2).max()
            heavy = self._nearest_dofs(Sparse(lost[:, congruent(self.mass, lost).diagonal() > 1e-12 * scale]))
            if heavy:
                name, nodes = next(iter(heavy.items()))
                found.append(
                    f"Directions with mass but no stiffness are left out, as if they were held: {listed_dofs(heavy)}, "
                    f"such as {name} of {self.grid.describe_node(int(nodes[0]))}. If that is meant, say so with "
                    "`plane` in [model] or with supports."
                )
        return tuple(found)


def listed_dofs(nodes_by_dof: dict[str, Ints]) -> str:
    """Such as "rx, ry at 12 nodes; uz at 1 node"."""
    names: dict[int, list[str]] = {}
    for name, nodes in nodes_by_dof.items():
        names.setdefault(len(nodes), []).append(name)
    return "; ".join(f"{', '.join(dofs)} at {counted(count, 'node')}" for count, dofs in names.items())


def assemble(grid: Grid) -> System:
    structure, lumped = grid.structure, grid.structure.lumped
    others = structure.custom + ((PointMass(structure.masses),) if len(structure.masses.nodes) else ())
    dofs = number_dofs(grid, others)

    parts = [(block._deformations(grid.points[block.nodes]), where) for block, where in grid.blocks()]
    springs = np.zeros((len(grid.lines), 6))
    for part, where in parts:
        springs[where] = part.stiffness
    shapes = [grid.assemble([(part.shapes, where) for part, where in parts])]
    masses = [grid.operator(lambda block, _: block.mass(grid.points[block.nodes], lumped))]
    rows = [Deformations(np.zeros((len(springs), 6, 0)), springs, grid.lines.damping, grid.lines.loss_factor)]
    for element in others:
        corners = grid.points[element.nodes]
        rows.append(element._deformations(corners))
        shapes.append(_block_diagonal(rows[-1].shapes))
        masses.append(_block_diagonal(np.asarray(element.mass(corners, lumped), float)))

    stiffness = np.concatenate([part.stiffness.ravel() for part in rows])
    dashpots = np.concatenate([part.damping.ravel() for part in rows])
    heights = np.concatenate([np.full(len(part.stiffness), part.stiffness.shape[1]) for part in rows])
    loss = np.repeat(np.concatenate([part.loss_factor for part in rows]), heights)
    shape = scaled_rows(1.0 * ((stiffness > 0) | (dashpots > 0)), _side_by_side(shapes))
    shape.eliminate_zeros()
    active = np.bincount(shape.indices, minlength=shape.shape[1]) > 0
    return System(
        *(grid, others, dofs, shape @ dofs.gather, stiffness, dashpots, loss),
        *(np.repeat(np.arange(len(heights)), heights), _side_by_side(masses), active, constrain(dofs, active)),
    )


def _block_diagonal(blocks: Floats) -> Sparse:
    count, _, width = blocks.shape
    return from_blocks(blocks, width * np.arange(count), width * count)


def _side_by_side(matrices: list[Sparse]) -> Sparse:
    return matrices[0] if len(matrices) == 1 else Sparse(sp.block_diag(matrices, format="csr"))
