"""Loads as checked arrays, in global axes, on the nodes and cells of a `Structure`."""

from dataclasses import dataclass
from typing import Literal

from fe_plugin.core.arrays import Flags, Floats, Ints
from fe_plugin.core.history import History


@dataclass(frozen=True, eq=False)
class NodalForces:
    nodes: Ints
    values: Floats  # (n, 6): force, moment


@dataclass(frozen=True, eq=False)
class LineForces:
    """Force per length, linear from each cell's first node to its second."""

    cells: Ints
    start: Floats  # (n, 3)
    end: Floats


@dataclass(frozen=True, eq=False)
class PointForces:
    cells: Ints
    positions: Floats  # 0 to 1 from each cell's first node
    forces: Floats  # (n, 3)


@dataclass(frozen=True, eq=False)
class Gravity:
    acceleration: Floats  # (3,)


@dataclass(frozen=True, eq=False)
class MovingForce:
    """A force that has come `offset + speed·t` along `cells`, which are in the order of travel.

    It acts only while it is on the path, so a negative offset lets it arrive later.
    """

    cells: Ints
    forward: Flags  # whether it crosses each cell from the first node to the second
    forces: Floats  # (n, 3): the force while it is on each cell
    offset: float
    speed: float  # positive


@dataclass(frozen=True, eq=False)
class Unbalance:
    """A force mass_radius·ω² on each node, turning about the unit vector `axis` by the right-hand rule."""

    nodes: Ints
    mass_radius: float
    axis: Floats
    speed: float | None  # Hz


@dataclass(frozen=True, eq=False)
class SupportMotion:
    """The ground under supported `nodes` moves by `values` (n, 6); each support passes on the directions it holds.

    Results are shown relative to the quasi-static motion if `relative` is set, as it is for `ground` loads.
    """

    nodes: Ints
    values: Floats
    quantity: Literal["acceleration", "velocity", "displacement"]
    relative: bool


Action = NodalForces | LineForces | PointForces | Gravity | MovingForce | Unbalance | SupportMotion


@dataclass(frozen=True, eq=False)
class Load:
    """An action scaled in time by `history` (a step at t = 0 without one). `phase` is in radians."""

    action: Action
    history: History | None = None
    phase: float = 0.0
