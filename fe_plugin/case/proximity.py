"""What lies near what, in time that grows about as the model does."""

from collections.abc import Iterator

import numpy as np

from fe_plugin.case.geometry import norms
from fe_plugin.core.arrays import Floats, Ints, ranks

# Two unit vectors at right angles, along which no regular grid lines up.
_SKEW = np.array([[0.5377139, 0.6891243, 0.4857698], [0.8142137, -0.2748439, -0.5113786]])
_SLABS = 500
_WIDEST_WINDOW = 24
_NEIGHBOURS = 12
_PAIRS_AT_ONCE = 1_000_000


def close_pairs(points: Floats, distance: float) -> Ints:
    """Pairs (n, 2) of points within `distance`. In a dense cluster, only enough of them to connect it.

    Points are sorted along one direction within slabs across another. Two sets of slabs, half a slab apart, leave
    no pair split in both.
    """
    along, across = _SKEW @ (points - points[0]).T
    slabs = across / max(4 * distance, float(np.ptp(across)) / _SLABS)
    first, second, stride = np.floor(slabs), np.floor(slabs + 0.5), float(np.ptp(along)) + 4 * distance
    within, split = (_by_sweep(points, along + slab * stride, distance) for slab in (first, second))
    if within is None or split is None:
        return _by_tree(points, distance)
    return np.concatenate([within, split[first[split[:, 0]] != first[split[:, 1]]]])


def _by_sweep(points: Floats, keys: Floats, distance: float) -> Ints | None:
    """The close pairs among those whose keys are close; None if too many keys are."""
    order = np.argsort(keys)
    keys, window = keys[order], distance * (1 + 1e-6) + 1e-15 * np.abs(keys).max()
    pairs = [np.zeros((0, 2), np.intp)]
    first = np.arange(len(points))
    for shift in range(1, _WIDEST_WINDOW):
        first = first[first + shift < len(points)]
        first = first[keys[first + shift] - keys[first] <= window]
        if not len(first):
            return np.concatenate(pairs)
        pair = np.column_stack([order[first], order[first + shift]])
        pairs.append(pair[norms(points[pair[:, 0]] - points[pair[:, 1]]) <= distance])
    return None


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
