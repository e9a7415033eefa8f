"""Factorisation of sparse symmetric matrices, real or complex, definite or not, by the quickest method that works."""

from collections.abc import Callable, Iterable

import numpy as np
from scipy.sparse.csgraph import reverse_cuthill_mckee

from fe_plugin.core.arrays import Flags, Floats, Ints, Sparse, components
from fe_plugin.core.limits import Limits
from fe_plugin.core.linalg.backends import Diagonal, Factor, SuperLU, Symbolic
from fe_plugin.core.linalg.elimination import Elimination, Staged

_SMALL = 1500  # unknowns; up to here SuperLU is the quicker
_THIN, _WIDE = 40, 250  # band widths below which SuperLU wins, and above which nested dissection pays
_LARGEST_BLOCK = 60  # unknowns inside one member that are worth eliminating densely
_BACKWARD_ERROR = 1e-11


class SingularError(ArithmeticError):
    """No method could factorise the matrix."""


class Factorizer:
    """Factorises matrices on one set of unknowns, and reuses the ordering.

    `nodes` labels the unknowns by node, and `inner` marks those inside members, which are eliminated first.
    """

    def __init__(self, nodes: Ints, inner: Flags, limits: Limits) -> None:
        self._nodes, self._inner, self._limits = nodes, inner, limits
        self._symbolic: dict[int, Symbolic] = {}  # by the size of the matrix

    def __call__(self, matrix: Sparse) -> Factor:
        large = matrix.shape[0] > _SMALL
        methods: list[Callable[[], Factor]] = [
            lambda: self._direct(matrix, self._nodes),
            lambda: (
                SuperLU(matrix) if large and _band_width(matrix) >= _THIN else self._supernodal(matrix, self._nodes, 0)
            ),
            lambda: SuperLU(matrix, pivoting=True),
        ]
        if large and self._inner.mean() > 0.5:
            methods.insert(0, lambda: self._condensed(matrix))
        return first_sound(matrix, methods)

    def _direct(self, matrix: Sparse, nodes: Ints) -> Factor:
        if matrix.nnz == np.count_nonzero(matrix.diagonal()):
            return Diagonal(matrix)
        width = _band_width(matrix) if len(nodes) > _SMALL else 0
        return SuperLU(matrix) if width < _THIN else self._supernodal(matrix, nodes, width)

    def _supernodal(self, matrix: Sparse, nodes: Ints, width: float) -> Factor:
        known = self._symbolic.get(len(nodes))
        factor = None if known is None else known.factor(matrix)
        if factor is None:
            self._symbolic[len(nodes)] = known = Symbolic(matrix, nodes, "metis" if width > _WIDE else "amd")
            self._limits.require_memory(1.5 * matrix.dtype.itemsize * known.entries, "The factorisation")
            factor = known.factor(matrix)
        assert factor is not None
        return factor

    def _condensed(self, matrix: Sparse) -> Factor:
        index = np.flatnonzero(self._inner)
        labels = components(Sparse(matrix[index][:, index]))
        small = np.bincount(labels)[labels] <= _LARGEST_BLOCK
        if small.sum() < len(self._inner) / 2:
            return self._direct(matrix, self._nodes)
        chosen = np.zeros(len(self._inner), bool)
        chosen[index[small]] = True
        stage = Elimination(matrix, chosen, labels[small])
        return Staged([stage], self._direct(stage.rest, self._nodes[~chosen]))


def factorize(matrix: Sparse) -> Factor:
    return Factorizer(np.arange(matrix.shape[0]), np.zeros(matrix.shape[0], bool), Limits())(matrix)


def first_sound(matrix: Sparse, methods: Iterable[Callable[[], Factor]]) -> Factor:
    """The first factorisation that passes a residual check."""
    for method in methods:
        try:
            with np.errstate(all="ignore"):
                factor = method()
                if backward_error(matrix, factor) < _BACKWARD_ERROR:
                    return factor
        except (RuntimeError, ImportError, np.linalg.LinAlgError, SingularError):
            continue
    raise SingularError("the matrix is singular")


def _band_width(matrix: Sparse) -> float:
    """The mean width of the rows once they are ordered into a band: about the unknowns in a cut through the model."""
    order = reverse_cuthill_mckee(matrix, symmetric_mode=True)
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    filled = np.flatnonzero(np.diff(matrix.indptr))
    return float((place[filled] - np.minimum.reduceat(place[matrix.indices], matrix.indptr[filled])).sum() / len(order))


def backward_error(matrix: Sparse, factor: Factor) -> float:
    """The residual of a trial solve, over the size of the terms that form it, with the rows brought to one scale."""
    if not matrix.shape[0]:
        return 0.0
    magnitude = Sparse((np.abs(matrix.data), matrix.indices, matrix.indptr), shape=matrix.shape)
    scale: Floats = np.sqrt(magnitude.sum(axis=1))
    rhs = (np.random.default_rng(0).uniform(0.5, 1.5, len(scale)) * scale).astype(matrix.dtype)
    solution = factor.solve(rhs)
    residual = np.abs(np.asarray(matrix @ solution) - rhs) / scale
    return float(residual.max() / ((magnitude @ np.abs(solution) + np.abs(rhs)) / scale).max())
