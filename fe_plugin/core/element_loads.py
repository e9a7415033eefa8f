"""Loads along elements: their nodal equivalents, and what they add to section forces and deflections between nodes."""

from dataclasses import dataclass, fields

import numpy as np

from fe_plugin.core.arrays import Floats, Ints, Sparse, padded, ranks, sparse
from fe_plugin.core.elements.line import POWERS
from fe_plugin.core.grid import Grid

POINT, UNIFORM, RAMP = range(3)
_FACTORIAL = np.array([1, 1, 2, 6, 24, 120])
_AT_NODE = 1e-9  # of an element's length


@dataclass(frozen=True, eq=False)
class Terms:
    """Loads in local axes: a force at `position` (0 to 1), a force per length, or a slope of that from the first node.

    Each belongs to the load pattern `pattern`.
    """

    element: Ints
    kind: Ints
    position: Floats
    vector: Floats
    pattern: Ints

    def __len__(self) -> int:
        return len(self.element)

    @classmethod
    def of(
        cls, grid: Grid, element: Ints, kind: int, position: Floats | float, vector: Floats, pattern: Ints | int
    ) -> "Terms":
        """From vectors in global axes. Zero ones are dropped."""
        keep = vector.any(axis=1)
        local = np.einsum("nij,nj->ni", grid.lines.axes[element[keep]], vector[keep])
        kinds, positions, patterns = (np.broadcast_to(x, keep.shape)[keep] for x in (kind, position, pattern))
        return cls(element[keep], kinds, positions.astype(float), local, patterns)

    @classmethod
    def joined(cls, parts: list["Terms"]) -> "Terms":
        none = np.zeros(0, np.intp)
        parts = [cls(none, none, np.zeros(0), np.zeros((0, 3)), none), *parts]
        return cls(*(np.concatenate([getattr(part, item.name) for part in parts]) for item in fields(cls)))


@dataclass(frozen=True, eq=False)
class Patterns:
    """Load patterns: their `forces` (pattern, DOF) with the elements' share included, and that share in detail."""

    forces: Sparse
    terms: Terms
    end_forces: Floats  # (term, 12): each term's consistent nodal loads, in local axes

    @classmethod
    def of(cls, grid: Grid, gather: Sparse, terms: Terms, nodal: Sparse) -> "Patterns":
        length = grid.lines.length[terms.element]
        weights = np.where(
            terms.kind == POINT, terms.position**POWERS, length**terms.kind / np.maximum(POWERS + terms.kind, 1)
        )
        ends = grid.gather(
            lambda block, where: np.einsum("ni,nid->nd", terms.vector[where], block.shape(weights[:, where])[:, :3]),
            12,
            terms.element,
        )
        shape = nodal.shape[0], gather.shape[0]
        local = sparse(ends, terms.pattern[:, None], 12 * terms.element[:, None] + np.arange(12), shape)
        return cls(padded(nodal, (shape[0], gather.shape[1])) + local @ gather, terms, ends)


def effects(grid: Grid, patterns: Patterns, element: Ints, position: Floats) -> tuple[Sparse, Sparse]:
    """Section forces and local deflections (pattern, 6 · cut) at the cuts, with the elements' ends clamped.

    Columns go component by component. A point force on a node counts as the node's.
    """
    terms = patterns.terms
    order = np.argsort(terms.element, kind="stable")
    first, stop = np.searchsorted(terms.element[order], [element, element + 1])
    cut = np.repeat(np.arange(len(element)), stop - first)
    term = order[first[cut] + ranks(stop - first)]

    length, start, kind = grid.lines.length[element[cut]], terms.position[term], terms.kind[term]
    x = position[cut] * length
    passed = ((position[cut] > start + _AT_NODE) | (start < _AT_NODE))[:, None] * terms.vector[term]
    beyond = np.maximum(x - start * length, 0)
    force, moment = patterns.end_forces[term, :3].T, patterns.end_forces[term, 3:6].T
    # The load, with the clamp's force, integrated one to four times.
    p1, p2, p3, p4 = (
        passed.T * beyond ** (kind + j) / _FACTORIAL[kind + j] - force * x**j / _FACTORIAL[j] for j in range(4)
    )
    zero = np.zeros(len(x))
    forces = np.stack([-p1[0], -p1[1], -p1[2], zero, moment[1] - p2[2], moment[2] + p2[1]])
    flexible = grid.gather(lambda block, _: block.compliance(), 6, element)[cut].T
    deflections = np.stack(
        [
            -p2[0] * flexible[0],
            (moment[2] * x**2 / 2 + p4[1]) * flexible[5] - p2[1] * flexible[1],
            (p4[2] - moment[1] * x**2 / 2) * flexible[4] - p2[2] * flexible[2],
            zero,
            (moment[1] * x - p3[2]) * flexible[4],
            (moment[2] * x + p3[1]) * flexible[5],
        ]
    )
    shape = patterns.forces.shape[0], 6 * len(element)
    columns = np.arange(6)[:, None] * len(element) + cut
    return sparse(forces, terms.pattern[term], columns, shape), sparse(deflections, terms.pattern[term], columns, shape)
