"""What lies near what, in time that grows about as the model does."""

from collections.abc import Iterator

import numpy as np

from fe_plugin.case.geometry import norms
from fe_plugin.core.arrays import Floats, Ints, ranks

_SKEW = np.array([0.5377139, 0.6891243, 0.4857698])  # a unit vector along which no regular grid lines up
_WIDEST_WINDOW = 24
_NEIGHBOURS = 12
_PAIRS_AT_ONCE = 1_000_000


def close_pairs(points: Floats, distance: float) -> Ints:
    """Pairs (n, 2) of points within `distance`. In a dense cluster, only enough of them to connect it."""
    along = points @ _SKEW
    order = np.argsort(along)
    along = along[order]
    pairs = [np.zeros((0, 2), np.intp)]
    first = np.arange(len(points))
    for shift in range(1, _WIDEST_WINDOW):
        first = first[first + shift < len(points)]
        first = first[along[first + shift] - along[first] <= distance * (1 + 1e-6)]
        if not len(first):
            return np.concatenate(pairs)
        pair = np.column_stack([order[first], order[first + shift]])
        pairs.append(pair[norms(points[pair[:, 0]] - points[pair[:, 1]]) <= distance])
    return _by_tree(points, distance)


def _by_tree(points: Floats, distance: float) -> Ints:
    from scipy.spatial import KDTree

    order = np.lexsort(points.T)
    new = np.r_[True, np.diff(points[order], axis=0).any(axis=1)]
    distinct = order[new]
    twins = np.column_stack([distinct[np.cumsum(new) - 1], order])[~new]
    tree = KDTree(points[distinct], balanced_tree=False)
    near = np.asarray(tree.query(tree.data, _NEIGHBOURS, distance_upper_bound=distance * (1 + 1e-12))[1])[:, 1:]
    row, column = np.nonzero(near < len(distinct))
    return np.concatenate([twins, np.column_stack([distinct[row], distinct[near[row, column]]])])


def size_classes(sizes: Floats) -> Iterator[Ints]:
    """The indices of positive sizes, in classes that span a factor of four each."""
    level = np.floor(np.log2(sizes.max(initial=0) / sizes) / 2).astype(np.intp)
    for value in np.flatnonzero(np.bincount(level)):
        yield np.flatnonzero(level == value)


def overlaps(boxes: tuple[Floats, Floats], others: tuple[Floats, Floats]) -> Iterator[tuple[Ints, Ints]]:
    """Batches of the pairs (box, other) that overlap; a pair may repeat.

    Each argument is the low and the high corners. The boxes are of like size, and no other is much larger.
    """
    pitch = 1.37 * float((boxes[1] - boxes[0]).max())
    origin = boxes[0].min(axis=0) - 0.318 * pitch
    keys, items = _grid_cells(boxes, origin, pitch)
    other_keys, other_items = _grid_cells(others, origin, pitch)
    first = np.searchsorted(keys, other_keys)
    counts = np.searchsorted(keys, other_keys, side="right") - first
    cuts = np.flatnonzero(np.diff(np.cumsum(counts) // _PAIRS_AT_ONCE)) + 1
    for batch in np.split(np.arange(len(counts)), cuts):
        box = items[np.repeat(first[batch], counts[batch]) + ranks(counts[batch])]
        other = np.repeat(other_items[batch], counts[batch])
        for axis in range(3):
            meet = (boxes[0][box, axis] <= others[1][other, axis]) & (others[0][other, axis] <= boxes[1][box, axis])
            box, other = box[meet], other[meet]
        yield box, other


def _grid_cells(boxes: tuple[Floats, Floats], origin: Floats, pitch: float) -> tuple[Ints, Ints]:
    """The sorted hashes of the grid cells that the boxes touch, and the box of each."""
    low, high = (np.floor(np.clip((corner - origin) / pitch, -1e15, 1e15)).astype(np.int64) for corner in boxes)
    primes = np.array([73_856_093_000_007, 19_349_663_003, 1])
    keys, items = low @ primes, np.arange(len(low))
    for axis in range(3):
        extra = (high[:, axis] - low[:, axis])[items]
        source = np.repeat(np.arange(len(items)), extra)
        keys = np.concatenate([keys, keys[source] + (ranks(extra) + 1) * primes[axis]])
        items = np.concatenate([items, items[source]])
    order = np.argsort(keys)
    return keys[order], items[order]
