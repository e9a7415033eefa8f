"""Factorisation of sparse symmetric matrices: real or complex, definite or not."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Protocol

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from fe_plugin.core.arrays import Flags, Ints, Numbers, Sparse, components, transposed
from fe_plugin.core.linalg.blocks import dense_blocks, from_dense_blocks

_SMALL = 1500  # unknowns; up to here SuperLU is the quicker
_THIN, _WIDE = 40, 250  # band widths below which SuperLU wins, and above which nested dissection pays
_LARGEST_BLOCK = 60  # unknowns inside one member that are worth eliminating densely
_BACKWARD_ERROR = 1e-11


class SingularError(ArithmeticError):
    """No method could factorise the matrix."""


class Factor(Protocol):
    def solve(self, rhs: Numbers) -> Numbers:
        """Solve for a vector, or for each column."""

    def negative(self) -> int | None:
        """How many eigenvalues of the real matrix are negative, if the method can tell."""


class SuperLU:
    """With diagonal pivots it is an LDLᵀ, six times quicker than with `pivoting`, which is the last resort."""

    def __init__(self, matrix: Sparse, pivoting: bool = False) -> None:
        if pivoting:
            self._lu = splu(sp.csc_array(matrix))
        else:
            options = {"SymmetricMode": True}
            self._lu = splu(sp.csc_array(matrix), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options)

    def solve(self, rhs: Numbers) -> Numbers:
        return np.asarray(self._lu.solve(rhs))

    def negative(self) -> int | None:
        symmetric = np.array_equal(self._lu.perm_r, self._lu.perm_c)
        return int(np.count_nonzero(self._lu.U.diagonal() < 0)) if symmetric else None


class Supernodal:
    """rslab's LDLᵀ with Bunch-Kaufman pivots."""

    def __init__(self, matrix: Sparse, ordering: str = "amd") -> None:
        import rslab

        self._ldlt = rslab.ldlt(matrix, ordering=ordering, force_accept=True)

    def solve(self, rhs: Numbers) -> Numbers:
        if rhs.ndim == 1 or rhs.shape[1] == 1:
            return np.asarray(self._ldlt.solve(np.ascontiguousarray(rhs.ravel()))).reshape(rhs.shape)
        return np.asarray(self._ldlt.solve_many(rhs))

    def negative(self) -> int | None:
        _, negative, zero = self._ldlt.inertia
        return None if zero else int(negative)


class Elimination:
    """Eliminates the unknowns `inner`, which must form small independent blocks, and leaves `rest` for the `outer`."""

    def __init__(self, matrix: Sparse, inner: Flags, labels: Ints | None = None, *, balance: bool = False) -> None:
        self.inner, self.outer = np.flatnonzero(inner), np.flatnonzero(~inner)
        rows = Sparse(matrix[self.inner])
        own, coupling = Sparse(rows[:, self.inner]), Sparse(rows[:, self.outer])
        self._blocks, inverses = [], []
        for index, blocks in dense_blocks(own, components(own) if labels is None else labels):
            scale = _balancing(blocks) if balance else 1.0
            self._blocks.append(blocks * scale)
            inverses.append((index, np.linalg.inv(self._blocks[-1]) * scale))
        self._inverse = from_dense_blocks(inverses, len(self.inner))
        self._spread = self._inverse @ coupling
        self._collect = self._spread.T
        self.rest = Sparse(matrix[self.outer][:, self.outer]) - transposed(coupling) @ self._spread

    def solve(self, rhs: Numbers, solve_rest: Callable[[Numbers], Numbers]) -> Numbers:
        inner = rhs.take(self.inner, axis=0)
        outer = solve_rest(rhs.take(self.outer, axis=0) - self._collect @ inner)
        result = np.empty(rhs.shape, outer.dtype)
        result[self.outer] = outer
        result[self.inner] = self._inverse @ inner - self._spread @ outer
        return result

    def negative(self) -> int:
        return sum(map(_negative_eigenvalues, self._blocks))


class Staged:
    """Eliminations, one after the other, and a factorisation of what they leave."""

    def __init__(self, stages: list[Elimination], rest: Factor) -> None:
        self._stages, self._rest = stages, rest
        for stage in stages:
            del stage.rest

    def solve(self, rhs: Numbers) -> Numbers:
        solve = self._rest.solve
        for stage in reversed(self._stages):
            solve = partial(stage.solve, solve_rest=solve)
        return solve(rhs)

    def negative(self) -> int | None:
        rest = self._rest.negative()
        return None if rest is None else rest + sum(stage.negative() for stage in self._stages)


class _Empty:
    def solve(self, rhs: Numbers) -> Numbers:
        return rhs

    def negative(self) -> int:
        return 0


def factorize(matrix: Sparse, inner: Flags | None = None) -> Factor:
    """The quickest factorisation that passes a residual check. `inner` marks unknowns that lie inside members."""
    return first_sound(matrix, _methods(matrix, inner))


def first_sound(matrix: Sparse, methods: Iterator[Callable[[], Factor]]) -> Factor:
    for method in methods:
        try:
            with np.errstate(all="ignore"):
                factor = method()
                if backward_error(matrix, factor) < _BACKWARD_ERROR:
                    return factor
        except (RuntimeError, ImportError, np.linalg.LinAlgError, SingularError):
            continue
    raise SingularError("the matrix is singular")


def direct(matrix: Sparse) -> Factor:
    if not matrix.shape[0]:
        return _Empty()
    width = _band_width(matrix) if matrix.shape[0] > _SMALL else 0
    return SuperLU(matrix) if width < _THIN else Supernodal(matrix, "metis" if width > _WIDE else "amd")


def _band_width(matrix: Sparse) -> float:
    """The mean width of the rows once they are ordered into a band: about the unknowns in a cut through the model."""
    order = reverse_cuthill_mckee(matrix, symmetric_mode=True)
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    filled = np.flatnonzero(np.diff(matrix.indptr))
    return float((place[filled] - np.minimum.reduceat(place[matrix.indices], matrix.indptr[filled])).sum() / len(order))


def _methods(matrix: Sparse, inner: Flags | None) -> Iterator[Callable[[], Factor]]:
    size = matrix.shape[0]
    if inner is not None and size > _SMALL and inner.mean() > 0.5:
        yield lambda: _condensed(matrix, inner)
    yield lambda: direct(matrix)
    yield lambda: SuperLU(matrix) if size > _SMALL and _band_width(matrix) >= _THIN else Supernodal(matrix)
    yield lambda: SuperLU(matrix, pivoting=True)


def _condensed(matrix: Sparse, inner: Flags) -> Factor:
    index = np.flatnonzero(inner)
    labels = components(Sparse(matrix[index][:, index]))
    small = np.bincount(labels)[labels] <= _LARGEST_BLOCK
    if small.sum() < len(inner) / 2:
        return direct(matrix)
    chosen = np.zeros(len(inner), bool)
    chosen[index[small]] = True
    stage = Elimination(matrix, chosen, labels[small])
    return Staged([stage], direct(stage.rest))


def backward_error(matrix: Sparse, factor: Factor) -> float:
    """The residual of a trial solve, over the size of the terms that form it, with the rows brought to one scale."""
    if not matrix.shape[0]:
        return 0.0
    magnitude = Sparse((np.abs(matrix.data), matrix.indices, matrix.indptr), shape=matrix.shape)
    scale = np.sqrt(magnitude @ np.ones(matrix.shape[0]))
    rhs = (np.random.default_rng(0).uniform(0.5, 1.5, len(scale)) * scale).astype(matrix.dtype)
    solution = factor.solve(rhs)
    residual = np.abs(np.asarray(matrix @ solution) - rhs) / scale
    return float(residual.max() / ((magnitude @ np.abs(solution) + np.abs(rhs)) / scale).max())


def _balancing(blocks: Numbers) -> Numbers:
    """Factors sᵢsⱼ that bring the largest entry of every row of each block near 1."""
    magnitude, scale = np.abs(blocks), np.ones(blocks.shape[:2])
    for _ in range(3):
        scale /= np.sqrt((magnitude * scale[:, None]).max(axis=2) * scale)
    return np.asarray(scale[:, :, None] * scale[:, None])


def _negative_eigenvalues(blocks: Numbers) -> int:
    try:
        np.linalg.cholesky(blocks)
    except np.linalg.LinAlgError:
        return int(np.count_nonzero(np.linalg.eigvalsh(blocks * _balancing(blocks)) < 0))
    return 0
