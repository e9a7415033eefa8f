"""Forces that only equilibrium gives: those of supports, and those inside rigid links."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from fe_plugin.core.arrays import Ints, Numbers, Sparse, congruent, joined, padded, sparse, transposed
from fe_plugin.core.cuts import weighted
from fe_plugin.core.equations import Equations, apply
from fe_plugin.core.motion import Motion
from fe_plugin.core.structure import RIGID


class _Imbalance:
    """Chosen sums, `rows` (sum, DOF), of the forces that the DOFs need from outside."""

    def __init__(self, equations: Equations, rows: Sparse) -> None:
        system = equations.system
        self._columns = transposed(rows)
        self._elastic = transposed(system.strain @ self._columns)
        self._inertial = rows @ system.mass
        local = equations.local_geometric
        self._geometric = None if local is None else rows @ congruent(local, system.dofs.gather)

    def __call__(self, motion: Motion) -> Numbers:
        values = apply(self._elastic, motion.forces)
        if motion.inertial is not None:
            values = values + apply(self._inertial, motion.inertial)
        if motion.strained is not None and self._geometric is not None:
            values = values + apply(self._geometric, motion.strained)
        for factors, patterns in motion.loads:
            values = values - weighted(factors, patterns.forces @ self._columns)
        return values


class Reactions:
    """The forces (step, node, 6) of the supports on the structure at the supported `nodes`."""

    def __init__(self, equations: Equations) -> None:
        self._equations = equations
        constraints, nodal = equations.system.constraints, equations.system.dofs.nodal
        self.nodes, place = np.unique(constraints.restrained, return_inverse=True)
        entries = constraints.restraints.tocoo()
        assert (entries.col < nodal).all()
        shape = 6 * len(self.nodes), constraints.restraints.shape[0]
        self._rows = sparse(entries.data, 6 * place[entries.row] + entries.col % 6, entries.row, shape) @ transposed(
            constraints.shift
        )

    @cached_property
    def _imbalance(self) -> _Imbalance:
        return _Imbalance(self._equations, self._rows)

    def __call__(self, motion: Motion) -> Numbers:
        return self._imbalance(motion).reshape(len(motion), -1, 6)


class RigidForces:
    """Fills in the section forces of rigid links. They are NaN in `unknown` ones, where statics cannot give them."""

    def __init__(self, equations: Equations) -> None:
        system = equations.system
        grid, structure, constraints = system.grid, system.structure, system.constraints
        links = np.flatnonzero(grid.lines.kind == RIGID)
        self.unknown: Ints = links
        self._known: Ints = links[:0]
        if not len(links):
            return
        tree = joined(grid.lines.nodes[links], len(grid.points))
        tied = np.zeros(len(tree), bool)
        tied[structure.rigid_bodies.nodes] = tied[structure.diaphragms.nodes] = True
        edges = np.bincount(tree[grid.lines.nodes[links, 0]], minlength=tree.max() + 1)
        solvable = (edges == np.bincount(tree) - 1) & (np.bincount(tree, tied) <= 1) & (edges > 0)
        known = solvable[tree[grid.lines.nodes[links, 0]]]
        self.unknown, self._known = links[~known], links[known]
        if not known.any():
            return
        order = np.lexsort((~tied, tree))
        nodes = order[(np.diff(tree[order], prepend=-1) == 0) & solvable[tree[order]]]
        dofs = system.dofs.of(nodes).ravel()
        shapes = grid.operator(lambda block, _: block._deformations(grid.points[block.nodes]).shapes, self._known)
        strain = padded(shapes, (shapes.shape[0], system.dofs.gather.shape[0])) @ system.dofs.gather
        self._solver: Any = splu(sp.csc_array(strain[:, dofs].T))
        supports = Sparse(transposed(constraints.restraints)[dofs]) @ transposed(constraints.shift)
        self._imbalance = _Imbalance(equations, supports - Sparse(transposed(constraints.follow)[dofs]))

    def fill(self, motion: Motion) -> Motion:
        if not len(self._known) and not len(self.unknown):
            return motion
        needed = self._imbalance(motion) if len(self._known) else np.zeros(0)
        forces = motion.forces.astype(np.result_type(motion.forces, needed))
        forces[:, (6 * self.unknown[:, None] + np.arange(6)).ravel()] = np.nan
        if len(self._known):
            found = self._solver.solve(needed.real.T)
            if np.iscomplexobj(needed):
                found = found + 1j * self._solver.solve(needed.imag.T)
            forces[:, (6 * self._known[:, None] + np.arange(6)).ravel()] = found.T
        return replace(motion, forces=forces)
