"""Chains of elements: members, and the paths of moving loads."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fe_plugin.case.geometry import dots, norms, spans, unit
from fe_plugin.core.arrays import Flags, Floats, Ints, joined

_STRAIGHT = float(np.cos(np.radians(30))) - 1e-6  # a bend of just 30°, as in a ring of twelve, does not end a member


@dataclass(frozen=True, eq=False)
class Runs:
    """`cells` run by run, each run from its start to its end. A run points the way its lowest cell does."""

    cells: Ints
    run: Ints  # rises from 0, in the order of the runs' lowest cells
    forward: Flags  # whether each cell points the way its run does
    length: Floats  # of each cell

    def __len__(self) -> int:
        return int(self.run[-1]) + 1 if len(self.run) else 0

    @cached_property
    def first(self) -> Ints:
        """The place in `cells` of each run's first cell."""
        return np.searchsorted(self.run, np.arange(len(self)))

    @cached_property
    def last(self) -> Ints:
        return np.searchsorted(self.run, np.arange(len(self)), side="right") - 1

    @cached_property
    def fractions(self) -> tuple[Floats, Floats]:
        """How far along its run (0 to 1) each cell starts and ends."""
        total = np.bincount(self.run, self.length)[self.run]
        share = np.divide(self.length, total, out=np.ones(len(total)), where=total > 0)
        reached = np.cumsum(share)
        end = reached - (reached - share)[self.first][self.run]
        end[self.last] = 1.0
        start = np.roll(end, 1)
        start[self.first] = 0.0
        return start, end

    def locate(self, position: float) -> tuple[Ints, Floats]:
        """For each run, the place in `cells` at `position`, and how far that is from the cell's own first node."""
        start, end = self.fractions
        index = self.first + np.bincount(self.run[end < position - 1e-10], minlength=len(self))
        along = np.clip((position - start[index]) / np.maximum(end - start, 1e-300)[index], 0, 1)
        along = np.where(np.abs(along - along.round()) < 1e-9, along.round(), along)
        return index, np.where(self.forward[index], along, 1 - along)


def find_runs(points: Floats, ends: Ints, cells: Ints, stops: Flags | None = None, owner: Ints | None = None) -> Runs:
    """Chain the sorted `cells` of `ends` through the nodes at which just two of them meet.

    With `stops`, a chain also ends at those nodes and at bends; with `owner`, where that changes. A closed ring
    starts at the first node of its lowest cell.
    """
    count, tips = len(cells), ends[cells].ravel()
    span = spans(points, ends[cells])
    through = np.bincount(tips, minlength=len(points)) == 2
    joints = np.flatnonzero((through if stops is None else through & ~stops)[tips])
    a, b = joints[np.argsort(tips[joints], kind="stable")].reshape(-1, 2).T
    keep = a // 2 != b // 2
    if stops is not None:
        along = unit(span)
        keep &= dots(along[a // 2], along[b // 2]) * np.where(a % 2 == b % 2, -1, 1) >= _STRAIGHT
    if owner is not None:
        keep &= owner[cells[a // 2]] == owner[cells[b // 2]]
    a, b = a[keep], b[keep]
    label = joined(np.column_stack([a // 2, b // 2]), count) if len(a) else np.arange(count)
    lowest = np.full(count, count)
    np.minimum.at(lowest, label, np.arange(count))
    ring = np.bincount(label[a // 2], minlength=count) == np.bincount(label, minlength=count)
    cut = ring[label[a // 2]] & (a == 2 * lowest[label[a // 2]])
    last, steps = _walk(a[~cut], b[~cut], count)
    leader = lowest[label]
    forward = last[1::2] == last[2 * leader + 1]
    order = np.lexsort((np.where(forward, steps[::2], steps[1::2]), leader))
    run = np.cumsum(np.diff(leader[order], prepend=-1) > 0) - 1
    return Runs(cells[order], run, forward[order], norms(span)[order])


def _walk(a: Ints, b: Ints, count: int) -> tuple[Ints, Ints]:
    """Leaving each cell by each of its two tips: the tip at which the chain ends, and the cells on the way there."""
    onward, steps = np.arange(2 * count), np.zeros(2 * count, np.intp)
    onward[a], onward[b] = b ^ 1, a ^ 1
    steps[a] = steps[b] = 1
    while (further := steps[onward]).any():
        steps, onward = steps + further, onward[onward]
    return onward, steps
