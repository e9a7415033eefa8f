"""A structure as checked arrays: what a case becomes, and all that the solver reads.

Nodes are rows of `Structure.points` and cells are rows of `Structure.lines`, both before any subdivision.
Vectors are in global axes unless they say otherwise.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Literal, Self

import numpy as np

from fe_plugin.core.arrays import Flags, Floats, Ints
from fe_plugin.core.limits import Limits
from fe_plugin.core.loads import Load

if TYPE_CHECKING:
    from fe_plugin.core.elements.base import Element

KINDS = ("truss", "beam", "timoshenko", "spring", "rigid", "link")
TRUSS, BEAM, TIMOSHENKO, SPRING, RIGID, LINK = range(len(KINDS))


@dataclass(frozen=True, eq=False)
class Lines:
    """Every two-node element, drawn lines and links alike, with one row each.

    A number that an element does not use is 0, except `Wy` and `Wz`, which are NaN where they are unknown.
    """

    nodes: Ints  # (n, 2)
    kind: Ints  # place in KINDS
    length: Floats
    axes: Floats  # (n, 3, 3); the rows are the local x, y and z. Only a link's x may leave the line of its nodes
    E: Floats
    G: Floats
    density: Floats
    loss_factor: Floats
    A: Floats
    Iy: Floats
    Iz: Floats
    J: Floats
    Ay: Floats  # shear areas; 0 means no shear deformation
    Az: Floats
    Wy: Floats
    Wz: Floats
    circular: Flags  # stress peaks round a circle, not at corners
    rotary_inertia: Flags
    added_mass: Floats  # per length
    released: Flags  # (n, 12): the local DOFs of the first node, then of the second
    stiffness: Floats  # (n, 6) by local DOF, for springs and links
    damping: Floats  # (n, 6) likewise

    def __len__(self) -> int:
        return len(self.nodes)

    @classmethod
    def blank(cls, nodes: Ints, kind: Ints, length: Floats, axes: Floats) -> Self:
        """Lines with no properties yet; fill them in with `dataclasses.replace`."""
        n = len(nodes)
        zero, unknown, no = np.zeros(n), np.full(n, np.nan), np.zeros(n, bool)
        return cls(
            *(nodes, kind, length, axes, zero, zero, zero, zero, zero, zero, zero, zero, zero, zero, unknown, unknown),
            *(no, no, zero, np.zeros((n, 12), bool), np.zeros((n, 6)), np.zeros((n, 6))),
        )

    def take(self, index: Ints) -> Self:
        return type(self)(**{item.name: getattr(self, item.name)[index] for item in fields(self)})

    def followed_by(self, other: Self) -> Self:
        names = [item.name for item in fields(self)]
        return type(self)(**{name: np.concatenate([getattr(self, name), getattr(other, name)]) for name in names})

    @cached_property
    def mass_per_length(self) -> Floats:
        return self.density * self.A + self.added_mass


def _no_nodes() -> Ints:
    return np.zeros(0, np.intp)


@dataclass(frozen=True, eq=False)
class Restraints:
    """Fixed directions, one a row. Rows may repeat.

    `spread` marks a row that comes from a selection of elements (a curve, a plane, everything) and lies inside that
    selection.
    """

    nodes: Ints = field(default_factory=_no_nodes)
    directions: Floats = field(default_factory=lambda: np.zeros((0, 6)))  # unit translations or unit rotations
    spread: Flags = field(default_factory=lambda: np.zeros(0, bool))


@dataclass(frozen=True, eq=False)
class GroundSprings:
    """Springs and dashpots from nodes to the ground, by DOF of `axes`. Nodes may repeat."""

    nodes: Ints = field(default_factory=_no_nodes)
    axes: Floats = field(default_factory=lambda: np.zeros((0, 3, 3)))
    stiffness: Floats = field(default_factory=lambda: np.zeros((0, 6)))
    damping: Floats = field(default_factory=lambda: np.zeros((0, 6)))


@dataclass(frozen=True, eq=False)
class Masses:
    """Rigid masses at `offset` from their nodes; `inertia` is about their own centres. Nodes may repeat."""

    nodes: Ints = field(default_factory=_no_nodes)
    mass: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    inertia: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    offset: Floats = field(default_factory=lambda: np.zeros((0, 3)))


@dataclass(frozen=True, eq=False)
class Bodies:
    """Sets of nodes that move together: `nodes[i]` belongs to set `labels[i]`. Sets that share a node become one."""

    nodes: Ints = field(default_factory=_no_nodes)
    labels: Ints = field(default_factory=_no_nodes)


@dataclass(frozen=True, eq=False)
class Probe:
    """A result array's value at a `node`, or at `position` (0 to 1) along a `cell`."""

    quantity: str
    node: int | None = None
    relative_to: int | None = None
    cell: int | None = None
    position: float | None = None  # None reads what the cell's own result array holds


@dataclass(frozen=True, eq=False)
class Structure:
    """`describe_node` and `describe_cell` word a place for messages: its coordinates, its groups, its member."""

    points: Floats
    lines: Lines
    describe_node: Callable[[int], str]
    describe_cell: Callable[[int], str]
    custom: tuple["Element", ...] = ()
    restraints: Restraints = field(default_factory=Restraints)
    ground_springs: GroundSprings = field(default_factory=GroundSprings)
    masses: Masses = field(default_factory=Masses)
    rigid_bodies: Bodies = field(default_factory=Bodies)
    diaphragms: Bodies = field(default_factory=Bodies)  # one set for each level
    loads: Mapping[str, Load] = field(default_factory=dict)
    probes: Mapping[str, Probe] = field(default_factory=dict)
    plane: Literal["xy", "xz", "yz"] | None = None
    up: int = 2  # the vertical axis
    lumped: bool = False
    subdivide: int = 1
    limits: Limits = field(default_factory=Limits)

    @cached_property
    def size(self) -> float:
        """The diagonal of the bounding box, or 1 for a model that is one point."""
        return float(np.linalg.norm(np.ptp(self.points, axis=0))) or 1.0
