"""Block elimination: small independent groups of unknowns are inverted in batches, and the rest is passed on."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from fe_plugin.core.arrays import Flags, Ints, Numbers, Sparse, transposed
from fe_plugin.core.linalg.backends import Factor
from fe_plugin.core.linalg.blocks import dense_blocks, from_dense_blocks


class Elimination:
    """Eliminates the unknowns `inner`, whose `labels` put them in independent blocks, and leaves the matrix `rest`."""

    def __init__(self, matrix: Sparse, inner: Flags, labels: Ints, *, balance: bool = False) -> None:
        self._inner, self._outer = _index(inner), _index(~inner)
        rows = Sparse(matrix[self._inner])
        own, coupling = Sparse(rows[:, self._inner]), Sparse(rows[:, self._outer])
        self._blocks, inverses = [], []
        for index, blocks in dense_blocks(own, labels):
            scale = _balancing(blocks) if balance else 1.0
            self._blocks.append(blocks * scale)
            inverses.append((index, np.linalg.inv(self._blocks[-1]) * scale))
        self._inverse = from_dense_blocks(inverses, len(labels))
        spread = self._inverse @ coupling
        self.rest = Sparse(matrix[self._outer][:, self._outer]) - transposed(coupling) @ spread
        # Few long rows, and their transpose, multiply faster than many short ones.
        self._collect = transposed(spread)
        self._spread = self._collect.T

    def solve(self, rhs: Numbers, solve_rest: Callable[[Numbers], Numbers]) -> Numbers:
        inner = np.ascontiguousarray(rhs[self._inner])
        outer = solve_rest(rhs[self._outer] - self._collect @ inner)
        moved = self._inverse @ inner
        moved -= self._spread @ outer
        result = np.empty(rhs.shape, outer.dtype)
        result[self._outer], result[self._inner] = outer, moved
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


def _index(chosen: Flags) -> Any:
    """A slice where one will do, as it does for meshers that number joints first."""
    index = np.flatnonzero(chosen)
    return slice(index[0], index[-1] + 1) if len(index) and index[-1] - index[0] < len(index) else index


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
