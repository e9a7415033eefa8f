"""The sparse direct solvers behind one face."""

import ctypes
from contextlib import suppress
from typing import Any, Protocol

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from fe_plugin.core.arrays import Ints, Numbers, Sparse, components, pattern_of, sparse, transposed
from fe_plugin.core.linalg.blocks import within

_BIG = 200_000  # entries of a matrix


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


class Symbolic:
    """rslab's ordering for a pattern, kept for every later matrix that fits in it.

    Terms cancel within the blocks of `nodes`, so those are filled out: then K − σM and the like fit where K does.
    """

    def __init__(self, matrix: Sparse, nodes: Ints, ordering: str) -> None:
        import rslab

        size = matrix.shape[0]
        on_nodes = sparse(1.0, np.arange(size), nodes, (size, int(nodes.max()) + 1))
        pattern = pattern_of(matrix)
        pattern = pattern + transposed(pattern) + within(on_nodes @ transposed(on_nodes), components(matrix))
        self._keys = _upper_entries(pattern)[0]
        self._keys.sort()
        self._analysis = rslab.analyze(pattern, path="ldlt", ordering=ordering, force_accept=True)
        self.entries = int(self._analysis.factor_nnz)

    def factor(self, matrix: Sparse) -> "Supernodal | None":
        """None if the matrix does not fit the pattern."""
        keys, values = _upper_entries(matrix)
        place = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        if not np.array_equal(self._keys[place], keys):
            return None
        data = np.zeros(len(self._keys), matrix.dtype)
        data[place] = values
        if len(data) > _BIG:
            _return_free_memory()
        return Supernodal(self._analysis.factor(data))


def _return_free_memory() -> None:
    """glibc keeps what NumPy has freed, where a factorisation's large arrays cannot use it: a tenth of the peak."""
    with suppress(OSError, AttributeError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)


def _upper_entries(matrix: Sparse) -> tuple[Ints, Numbers]:
    """Keys that sort the upper triangle by rows, which is the lower one by columns, and the values."""
    entries = matrix.tocoo()
    upper = entries.col >= entries.row
    return entries.row[upper].astype(np.intp) * matrix.shape[0] + entries.col[upper], entries.data[upper]


class Supernodal:
    """rslab's LDLᵀ with Bunch-Kaufman pivots."""

    def __init__(self, ldlt: Any) -> None:
        self._ldlt = ldlt

    def solve(self, rhs: Numbers) -> Numbers:
        if rhs.ndim == 1 or rhs.shape[1] == 1:
            return np.asarray(self._ldlt.solve(np.ascontiguousarray(rhs.ravel()))).reshape(rhs.shape)
        return np.asarray(self._ldlt.solve_many(rhs))

    def negative(self) -> int | None:
        _, negative, zero = self._ldlt.inertia
        return None if zero else int(negative)


class Diagonal:
    def __init__(self, matrix: Sparse) -> None:
        self._values: Numbers = matrix.diagonal()

    def solve(self, rhs: Numbers) -> Numbers:
        return np.asarray((rhs.T / self._values).T)

    def negative(self) -> int:
        return int(np.count_nonzero(self._values < 0))
