"""Symmetric matrices that fall apart into many small blocks, treated a batch of equal size at a time."""

from collections.abc import Iterator

import numpy as np

from fe_plugin.core.arrays import Floats, Ints, Numbers, Sparse, components, diagonal, ranks, sparse, transposed

# Eigenvalues of a Gram matrix of unit rows below this count as zero: an angle of 1e-5, above single-precision noise.
NULL = 1e-10


def dense_blocks(matrix: Sparse, labels: Ints) -> Iterator[tuple[Ints, Numbers]]:
    """For each block size s: the indices (n, s) and the blocks (n, s, s). No entry may join two labels."""
    sizes = np.bincount(labels)
    by_size = np.argsort(sizes, kind="stable")
    place = np.empty_like(by_size)
    place[by_size] = np.arange(len(sizes))
    order = np.argsort(place[labels], kind="stable")
    sorted_sizes = sizes[by_size]
    rank, start = np.empty(len(order), np.int32), np.empty_like(order)
    rank[order] = ranks(sorted_sizes)
    row_length = np.repeat(sorted_sizes, sorted_sizes)
    start[order] = np.cumsum(row_length) - row_length
    flat = np.zeros(int(row_length.sum()), matrix.dtype)
    places = np.repeat(start, np.diff(matrix.indptr))
    places += rank[matrix.indices]
    flat[places] = matrix.data
    del places
    done = filled = 0
    for size, count in zip(*np.unique(sorted_sizes[sorted_sizes > 0], return_counts=True), strict=True):
        rows = size * count
        yield (
            order[done : done + rows].reshape(count, size),
            flat[filled : filled + rows * size].reshape(-1, size, size),
        )
        done, filled = done + rows, filled + rows * size


def from_dense_blocks(parts: list[tuple[Ints, Numbers]], size: int) -> Sparse:
    """The inverse of `dense_blocks`."""
    if not parts:
        return Sparse((size, size))
    order = np.concatenate([index.ravel() for index, _ in parts])
    lengths = np.concatenate([np.full(index.size, index.shape[1]) for index, _ in parts])
    columns: Numbers = np.concatenate(
        [np.broadcast_to(index[:, None].astype(np.int32), x.shape).ravel() for index, x in parts]
    )
    values: Numbers = np.concatenate([x.ravel() for _, x in parts])
    pointers: Numbers = np.concatenate([[0], np.cumsum(lengths)]).astype(np.int32 if len(columns) < 2**31 else np.int64)
    matrix: Sparse = Sparse((values, columns, pointers), shape=(size, size))
    place = np.empty_like(order)
    place[order] = np.arange(size)
    matrix = Sparse(matrix[place])
    matrix.eliminate_zeros()
    return matrix


def within(matrix: Sparse, groups: Ints) -> Sparse:
    """The entries whose row and column are in the same group."""
    entries = matrix.tocoo()
    return sparse(entries.data * (groups[entries.row] == groups[entries.col]), entries.row, entries.col, matrix.shape)


def eigen_blocks(gram: Sparse, *, only_singular: bool = False) -> tuple[Floats, Sparse]:
    """Eigenvalues, and eigenvectors as columns that each take the place of an unknown of their own block.

    With `only_singular`, blocks of full rank keep their unit vectors, and their eigenvalues say only that.
    """
    size = gram.shape[0]
    values = np.asarray(gram.diagonal(), float)
    if gram.nnz == np.count_nonzero(values):
        return values, diagonal(np.ones(size))
    parts = []
    for index, blocks in dense_blocks(gram, components(gram)):
        found, vectors = np.linalg.eigh(blocks)
        found[found < 1e-14 * found[:, -1:]] = 0
        if only_singular:
            vectors[found[:, 0] > NULL] = np.eye(index.shape[1])
        vectors[np.abs(vectors) < 1e-15] = 0
        values[index] = found
        parts.append((index, vectors))
    return values, from_dense_blocks(parts, size)


def split_space(rows: Sparse) -> tuple[Sparse, Ints, Sparse]:
    """For rows of about unit length: a basis of their null space, its columns' places, and their pseudo-inverse."""
    rows = rows.copy()
    rows.data[np.abs(rows.data) < 1e-13] = 0
    rows.eliminate_zeros()
    values, vectors = eigen_blocks(transposed(rows) @ rows)
    null = values <= NULL
    inverse = vectors @ (diagonal(np.where(null, 0, 1 / np.maximum(values, NULL))) @ transposed(rows @ vectors))
    return Sparse(vectors[:, null]), np.flatnonzero(null), inverse
