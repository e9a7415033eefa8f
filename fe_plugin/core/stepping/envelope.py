"""The largest and smallest value of every field over all steps."""

import math
import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from fe_plugin.core.arrays import Floats
from fe_plugin.core.fields import Energy, Fields, Linear, Stress

_TILE = 2**17  # values that stay in the processor's cache


class Envelope:
    def __init__(self) -> None:
        self.high: dict[str, Floats] = {}
        self.low: dict[str, Floats] = {}

    def add(self, fields: Fields) -> None:
        for name, field in fields.items():
            self._include(name, field.at_steps())

    def add_combinations(self, weights: Floats, parts: list[Fields]) -> None:
        """Add the steps `weights` @ the rows of all `parts`, a tile at a time, without ever holding them all."""
        with ThreadPoolExecutor(min(os.cpu_count() or 1, len(parts[0]) or 1)) as workers:
            largest_first = sorted(parts[0], key=lambda name: -parts[0][name].values.size)
            list(workers.map(lambda name: self._sweep(name, weights, [part[name] for part in parts]), largest_first))

    def _sweep(self, name: str, weights: Floats, parts: list[Linear]) -> None:
        values = np.empty((weights.shape[1], *parts[0].values.shape[1:]))
        field = replace(parts[0], values=np.concatenate([part.values for part in parts], out=values))
        if name not in self.high:
            self._include(name, _combined(weights[:1], field).at_steps())
        if isinstance(field, Energy):
            size = max(32, 8 * _TILE // max(values[0].size, 1))
            for start in range(0, len(weights), size):
                # Steps along the fast axis suit the sparse sum.
                self._include(name, replace(field, values=(values.T @ weights[start : start + size].T).T).at_steps())
            return
        high, low = self.high[name].reshape(-1), self.low[name].reshape(-1)
        for items, tile in _tiles(field, len(weights)):
            steps = _combined(weights, tile).at_steps()
            high[items] = np.maximum(high[items], steps.max(axis=0))
            low[items] = np.minimum(low[items], steps.min(axis=0))

    def _include(self, name: str, values: Floats) -> None:
        high, low = (values[0], values[0]) if len(values) == 1 else (values.max(axis=0), values.min(axis=0))
        if name in self.high:
            np.maximum(self.high[name], high, out=self.high[name])
            np.minimum(self.low[name], low, out=self.low[name])
        else:
            self.high[name], self.low[name] = high.copy(), low.copy()


def _combined(weights: Floats, field: Linear) -> Linear:
    rows = field.values.reshape(len(field.values), -1)
    return replace(field, values=(weights @ rows).reshape(len(weights), *field.values.shape[1:]))


def _tiles(field: Linear, steps: int) -> Iterator[tuple[np.ndarray, Linear]]:
    """Parts of a field, with the items that they cover. Items that are zero or NaN throughout are skipped."""
    values = field.values if isinstance(field, Stress) else field.values.reshape(len(field.values), -1)
    rows = values.reshape(math.prod(values.shape[:-1]), -1)
    live = np.flatnonzero(np.einsum("ri,ri->i", rows, rows) > 0)
    size = max(16, _TILE // (steps * values[0, ..., :1].size or 1))
    for start in range(0, len(live), size):
        items = live[start : start + size]
        tile = values.take(items, axis=-1)
        yield items, Stress(tile, field.circular[items]) if isinstance(field, Stress) else Linear(tile)
