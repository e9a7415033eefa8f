"""Array types, DOF names and small array tools."""

from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]
Numbers: TypeAlias = NDArray[Any]  # real or complex

if TYPE_CHECKING:
    Sparse: TypeAlias = sp.csr_array[Any]
else:
    Sparse = sp.csr_array

DOFS = ("ux", "uy", "uz", "rx", "ry", "rz")
DIRECTIONS = ("x", "y", "z", "rx", "ry", "rz")
FORCES = ("N", "Vy", "Vz", "T", "My", "Mz")


def sparse(values: Any, rows: Any, columns: Any, shape: tuple[int, int]) -> Sparse:
    """Sum broadcast triplets into a matrix that stores no zeros."""
    values, rows, columns = np.broadcast_arrays(values, rows, columns)
    keep = values != 0
    index = np.int32 if max(shape) < 2**31 else np.int64
    return sp.csr_array((values[keep], (rows[keep].astype(index), columns[keep].astype(index))), shape=shape)


def diagonal(values: Numbers) -> Sparse:
    index = np.arange(len(values))
    return sparse(values, index, index, (len(values), len(values)))


def picker(index: Ints, size: int) -> Sparse:
    """The matrix P with P @ x == x[index]."""
    return sparse(1.0, np.arange(len(index)), index, (len(index), size))


def transposed(matrix: Sparse) -> Sparse:
    return sp.csr_array(matrix.T)


def congruent(matrix: Sparse, basis: Sparse) -> Sparse:
    """Basisᵀ matrix basis."""
    return transposed(basis) @ (matrix @ basis)


def scaled_rows(factors: Numbers, matrix: Sparse) -> Sparse:
    data = matrix.data * np.repeat(factors, np.diff(matrix.indptr))
    return sp.csr_array((data, matrix.indices.copy(), matrix.indptr.copy()), shape=matrix.shape)


def stacked(matrices: list[Sparse]) -> Sparse:
    """One matrix above the other."""
    return matrices[0] if len(matrices) == 1 else sp.csr_array(sp.vstack(matrices, format="csr"))


def padded(matrix: Sparse, shape: tuple[int, int]) -> Sparse:
    """The matrix with zero rows and columns added at the end."""
    pointers = np.pad(matrix.indptr, (0, shape[0] - matrix.shape[0]), mode="edge")
    return sp.csr_array((matrix.data, matrix.indices, pointers), shape=shape)


def from_blocks(blocks: Floats, first_column: Ints, width: int) -> Sparse:
    """Stack `blocks` (n, r, d) into n·r rows, with block e starting in column `first_column[e]`."""
    count, height, _ = blocks.shape
    row, column = np.nonzero(blocks.any(axis=0))
    index = np.int32 if max(width, count * len(row)) < 2**31 else np.int64
    pointers = np.zeros(count * height + 1, index)
    np.cumsum(np.tile(np.bincount(row, minlength=height), count), out=pointers[1:])
    columns = (first_column[:, None].astype(index) + column.astype(index)).ravel()
    matrix = sp.csr_array((blocks[:, row, column].ravel(), columns, pointers), shape=(count * height, width))
    matrix.eliminate_zeros()
    return matrix


def zero_blocks(count: int, height: int, width: int) -> Floats:
    """Zeros (count, height, width), laid out entry by entry, so that the entries that stay 0 cost no memory."""
    return np.zeros((height, width, count)).transpose(2, 0, 1)


def ranks(counts: Ints) -> Ints:
    """0 .. counts[0] - 1, 0 .. counts[1] - 1, and so on."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)


def pattern_of(matrix: Sparse) -> Sparse:
    """Ones where the matrix has entries, so that sums and products of patterns never cancel."""
    return sp.csr_array((np.ones(matrix.nnz), matrix.indices, matrix.indptr), shape=matrix.shape)


def components(graph: Sparse) -> Ints:
    """A label for each vertex, equal for those that the pattern of `graph` connects."""
    from scipy.sparse.csgraph import connected_components

    return connected_components(pattern_of(graph), directed=False)[1].astype(np.intp)


def joined(pairs: Ints, size: int) -> Ints:
    """A label for each of `size` vertices, equal for those that a chain of `pairs` (n, 2) connects."""
    return components(sparse(1.0, pairs[:, 0], pairs[:, 1], (size, size)))


def rigid_transfer(arms: Floats) -> Floats:
    """Matrices (n, 6, 6) from the motion of a point of a rigid body to that of the point at `arms` from it."""
    transfer = zero_blocks(len(arms), 6, 6)
    transfer[:, range(6), range(6)] = 1
    for i, j, k in (0, 1, 2), (1, 2, 0), (2, 0, 1):
        transfer[:, i, 3 + j] = arms[:, k]
        transfer[:, i, 3 + k] = -arms[:, j]
    return transfer
