"""Factorisation of the mixed form [[G, Bᵀ], [B, −F]], which never sums stiff elements into a stiffness matrix.

Pivoting on F alone would rebuild Bᵀ F⁻¹ B and lose the digits again. So each element's forces are eliminated together
with the displacements of the node that hangs on it in a spanning tree. B makes that pivot block well conditioned
however small F is, and eliminating it adds flexibilities, which never cancel. The blocks also give the inertia.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from fe_plugin.core.arrays import Flags, Ints, Numbers, Sparse, components, congruent, sparse
from fe_plugin.core.linalg.backends import Factor, SuperLU
from fe_plugin.core.linalg.elimination import Elimination, Staged
from fe_plugin.core.linalg.factor import factorize, first_sound

_MOST_NEIGHBOURS = 24  # past this, batches of small blocks are no match for a sparse solver


class Refined:
    """A factorisation with one step of iterative refinement."""

    def __init__(self, matrix: Sparse, method: Callable[[], Factor]) -> None:
        self._matrix, self._factor = matrix, method()

    def solve(self, rhs: Numbers) -> Numbers:
        first = self._factor.solve(rhs)
        return np.asarray(first + self._factor.solve(rhs - self._matrix @ first))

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
    return np.asarray(np.r_[hangs_on[owner], np.where(np.isin(element, hangs_on), element, -1)], np.intp)


def factorize_mixed(matrix: Sparse, groups: Ints) -> Factor:
    methods = lambda: _by_groups(matrix, groups), lambda: SuperLU(matrix, pivoting=True)
    return first_sound(matrix, (partial(Refined, matrix, method) for method in methods))


def _by_groups(matrix: Sparse, groups: Ints) -> Factor:
    stages: list[Elimination] = []
    random = np.random.default_rng(0)
    while (grouped := np.flatnonzero(groups >= 0)).size:
        names, labels = np.unique(groups[grouped], return_inverse=True)
        pattern = Sparse((np.ones(matrix.nnz), matrix.indices, matrix.indptr), shape=matrix.shape)
        chosen = _independent(congruent(pattern, sparse(1.0, grouped, labels, (len(groups), len(names)))), random)
        if not chosen.any():
            break
        inner = np.zeros(len(groups), bool)
        inner[grouped[chosen[labels]]] = True
        stages.append(Elimination(matrix, inner, labels[chosen[labels]], balance=True))
        matrix, groups = stages[-1].rest, groups[~inner]
    return Staged(stages, factorize(matrix))


def _independent(graph: Sparse, random: np.random.Generator) -> Flags:
    """Vertices of low degree, no two of them neighbours."""
    entries = graph.tocoo()
    apart = entries.row != entries.col
    row, column = entries.row[apart], entries.col[apart]
    degree = np.bincount(row, minlength=graph.shape[0])
    open_ = degree <= min(max(2, 2 * degree.min()), _MOST_NEIGHBOURS)
    rank, chosen = random.permutation(len(degree)), np.zeros(len(degree), bool)
    for _ in range(3):
        wins = open_.copy()
        contest = open_[row] & open_[column]
        wins[np.where(rank[row] > rank[column], row, column)[contest]] = False
        chosen |= wins
        open_ &= ~wins
        open_[row[wins[column]]] = open_[column[wins[row]]] = False
    return chosen
