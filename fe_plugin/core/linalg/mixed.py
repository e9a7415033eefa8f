"""Factorisation of the mixed form [[G, Bᵀ], [B, −F]], which never sums stiff elements into a stiffness matrix.

Pivoting on F alone would rebuild Bᵀ F⁻¹ B and lose the digits again. So each element's forces are eliminated together
with the displacements of the node that hangs on it in a spanning tree. B makes that pivot block well conditioned
however small F is, and eliminating it adds flexibilities, which never cancel. The blocks also give the inertia.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from fe_plugin.core.arrays import Flags, Ints, Numbers, Sparse, components, pattern_of, sparse
from fe_plugin.core.linalg.backends import Factor, SuperLU
from fe_plugin.core.linalg.elimination import Elimination, Staged
from fe_plugin.core.linalg.factor import factorize, first_sound

_CHAIN = 40  # a group inside a member touches fewer other unknowns than this
_SPARE_FILL = 4e6  # entries that eliminating the other groups may add
_MOST_STEPS = 8


class Refined:
    """A factorisation with as many steps of iterative refinement as a trial solve needs, and at least one."""

    def __init__(self, matrix: Sparse, method: Callable[[], Factor]) -> None:
        self._matrix, self._factor = matrix, method()
        rhs = np.random.default_rng(0).uniform(0.5, 1.5, matrix.shape[0]).astype(matrix.dtype)
        solution, last = self._factor.solve(rhs), 1.0
        for self._steps in range(1, _MOST_STEPS + 1):
            change = self._factor.solve(rhs - matrix @ solution)
            solution += change
            size = np.abs(change).max() / np.abs(solution).max()
            if not (size * size / last > 1e-11 and size < last / 2):
                break
            last = size

    def solve(self, rhs: Numbers) -> Numbers:
        solution = self._factor.solve(rhs)
        for _ in range(self._steps):
            solution += self._factor.solve(rhs - self._matrix @ solution)
        return solution

    def negative(self) -> int | None:
        return self._factor.negative()


def tree_groups(strain: Sparse, element: Ints, owner: Ints) -> Ints:
    """A pivot group for each unknown and then each row of `strain`; -1 for those that need none.

    `element` labels the rows and `owner` the unknowns, by node.
    """
    from scipy.sparse.csgraph import breadth_first_order

    element = np.unique(element, return_inverse=True)[1]
    elements = int(element.max()) + 1
    root = elements + int(owner.max()) + 1
    entries = strain.tocoo()
    graph = sparse(1.0, element[entries.row], elements + owner[entries.col], (root + 1, root + 1))
    grounded = np.flatnonzero(np.diff(graph.indptr) == 1)
    piece = components(graph)
    starts = np.unique(piece[elements:root], return_index=True)[1] + elements
    starts = np.r_[grounded, starts[~np.isin(piece[starts], piece[grounded])]]
    _, parent = breadth_first_order(graph + sparse(1.0, root, starts, graph.shape), root, directed=False)
    hangs_on = np.where(parent[elements:root] < elements, parent[elements:root], -1)
    # A group with more displacements than forces, as at a hinge or in a truss, would be a singular pivot.
    hanging = np.bincount(hangs_on[owner] + 1, minlength=elements + 1)[1:]
    sound = np.r_[(hanging > 0) & (hanging <= np.bincount(element)), False]
    groups = np.r_[hangs_on[owner], element]
    return np.where(sound[groups], groups, -1)


def factorize_mixed(matrix: Sparse, groups: Ints) -> Factor:
    methods = lambda: _by_groups(matrix, groups), lambda: SuperLU(matrix, pivoting=True)
    return first_sound(matrix, (partial(Refined, matrix, method) for method in methods))


def _by_groups(matrix: Sparse, groups: Ints) -> Factor:
    stages: list[Elimination] = []
    random, spare = np.random.default_rng(0), _SPARE_FILL
    while (grouped := np.flatnonzero(groups >= 0)).size:
        names, labels = np.unique(groups[grouped], return_inverse=True)
        members = sparse(1.0, labels, grouped, (len(names), len(groups)))
        touched = members @ pattern_of(matrix)
        fill = (np.diff(touched.indptr) - np.diff(members.indptr)) ** 2.0
        wide = fill > _CHAIN**2
        chosen = _independent(touched @ members.T, ~wide | (wide.all() and fill.sum() < spare), random)
        if not chosen.any():
            break
        spare -= fill[chosen & wide].sum()
        inner = np.zeros(len(groups), bool)
        inner[grouped[chosen[labels]]] = True
        stages.append(Elimination(matrix, inner, labels[chosen[labels]], balance=True))
        matrix, groups = stages[-1].rest, groups[~inner]
    return Staged(stages, factorize(matrix))


def _independent(graph: Sparse, open_: Flags, random: np.random.Generator) -> Flags:
    """Many of the `open_` vertices, no two of them neighbours."""
    entries = graph.tocoo()
    apart = entries.row != entries.col
    row, column = entries.row[apart], entries.col[apart]
    rank, chosen = random.permutation(len(open_)), np.zeros(len(open_), bool)
    for _ in range(3):
        wins = open_.copy()
        contest = open_[row] & open_[column]
        wins[np.where(rank[row] > rank[column], row, column)[contest]] = False
        chosen |= wins
        open_ &= ~wins
        open_[row[wins[column]]] = open_[column[wins[row]]] = False
    return chosen
