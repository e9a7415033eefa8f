"""Elements as sampled curves. Arrays are (element, sample, ...), with samples evenly spaced along each element."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from fe_io.errors import FileError
from fe_io.series import ELEMENT_TYPES, Frame, Geometry, Outcome
from fe_viz.steps import is_unsigned, kind

Floats = NDArray[np.float64]

_BENDING = [ELEMENT_TYPES.index("beam"), ELEMENT_TYPES.index("timoshenko")]
_MOST_SEGMENTS, _SEGMENT_BUDGET = 16, 12_000
_SHARE_OF_SIZE, _MOST_ROTATION = 0.08, 0.6


def unit(vectors: Floats) -> Floats:
    """Vectors of length 1 along the last axis. Zero vectors stay zero."""
    length = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.asarray(vectors / np.where(length > 0, length, 1))


def extent(points: Floats) -> float:
    """The diagonal of the bounding box, or 1 if that is a point."""
    return float(np.linalg.norm(np.ptp(points.reshape(-1, 3), axis=0))) or 1.0


def local_axes(model: Geometry, up: str = "z") -> Floats:
    """(element, axis, 3): the model's own axes, or else the default ones."""
    given = np.zeros((len(model.lines), 3, 3))
    if "local_z" in model.cell_data:
        given = np.stack([model.cell_data[f"local_{axis}"] for axis in "xyz"], axis=1).astype(float)
    x = unit(np.diff(model.points[model.lines], axis=1)[:, 0])
    y = np.cross(np.eye(3)["xyz".index(up)], x)
    y[np.linalg.norm(y, axis=1) < np.sin(np.radians(1))] = (0, 1, 0) if up == "z" else (0, 0, -1)
    z = unit(np.cross(x, y))
    return np.where(given.any(axis=(1, 2), keepdims=True), given, np.stack([x, np.cross(z, x), z], axis=1))


@dataclass(frozen=True, eq=False)
class Motion:
    """`displacement` (element, sample, 3) and `twist` (element, sample), real or complex, and the largest rotation."""

    displacement: NDArray[Any]
    twist: NDArray[Any]
    rotation: float

    @property
    def reach(self) -> float:
        return float(np.linalg.norm(self.displacement, axis=-1).max())

    @property
    def peak_phase(self) -> float:
        """The ωt, in radians, at which Re(U e^{iωt}) is largest."""
        return -float(np.angle(np.sum(self.displacement**2))) / 2

    def times(self, factor: complex) -> "Motion":
        """The real motion Re(factor × this)."""
        return Motion(np.real(factor * self.displacement), np.real(factor * self.twist), abs(factor) * self.rotation)


@dataclass(frozen=True, eq=False)
class Curves:
    """The elements of an outcome, each with `samples` points."""

    outcome: Outcome
    samples: int
    # (element, sample): the points of `outcome.members`, if those are the samples.
    stations: NDArray[np.intp] | None = None

    def __post_init__(self) -> None:
        if not len(self.outcome.model.lines):
            raise FileError("This model has no lines or links to draw. Chart its probes, or open it in ParaView.")

    @classmethod
    def of(cls, outcome: Outcome) -> Self:
        if (stations := _stations(outcome)) is not None:
            return cls(outcome, stations.shape[1], stations)
        segments = min(_MOST_SEGMENTS, _SEGMENT_BUDGET // max(1, len(outcome.model.lines)))
        return cls(outcome, 1 + max(2, segments - segments % 2))

    @cached_property
    def places(self) -> Floats:
        """Where the samples lie, from 0 to 1."""
        return np.linspace(0, 1, self.samples)

    @cached_property
    def rest(self) -> Floats:
        return self.between_nodes(self.outcome.model.points)

    @cached_property
    def size(self) -> float:
        return extent(self.outcome.model.points)

    @cached_property
    def axes(self) -> Floats:
        return local_axes(self.outcome.model, self.outcome.model_summary.get("up", "z"))

    @cached_property
    def member(self) -> NDArray[np.intp]:
        """Each element's member, numbered from 0 without gaps."""
        numbers = self.outcome.model.cell_data.get("member", np.arange(len(self.rest)))
        return np.unique(numbers, return_inverse=True)[1]

    @cached_property
    def member_lengths(self) -> Floats:
        return np.bincount(self.member, np.linalg.norm(self.rest[:, -1] - self.rest[:, 0], axis=1)).astype(float)

    def between(self, start: NDArray[Any], end: NDArray[Any]) -> NDArray[Any]:
        """Values of each element's two ends, interpolated linearly."""
        share = self.places.reshape(1, -1, *[1] * (start.ndim - 1))
        return np.asarray(start[:, None] * (1 - share) + end[:, None] * share)

    def between_nodes(self, values: NDArray[Any]) -> NDArray[Any]:
        lines = self.outcome.model.lines
        return self.between(values[lines[:, 0]], values[lines[:, 1]])

    def at_stations(self, k: int) -> dict[str, NDArray[Any]]:
        """The point arrays of `outcome.members` at the samples."""
        if self.stations is None or self.outcome.members is None:
            return {}
        return {name: array[self.stations] for name, array in self.outcome.members.frame(k).point_data.items()}

    def motion(self, k: int, frame: Frame) -> Motion | None:
        """The motion in step k, whose frame is `frame`. None if the result has no shape."""
        nodal = signed(frame.point_data, "displacement")
        if nodal is None or is_unsigned(self.outcome):
            return None
        start, end = self._end_rotations(frame)
        lines, x, beams = self.outcome.model.lines, self.axes[:, 0], self._bends(frame)
        displacement = signed(self.at_stations(k), "displacement")
        if displacement is None:
            chord = np.diff(self.outcome.model.points[lines], axis=1)[:, 0]
            drift = nodal[lines[:, 1]] - nodal[lines[:, 0]]
            sway = drift - np.sum(drift * x, axis=1, keepdims=True) * x
            first, second = ((np.cross(turn, chord) - sway)[:, None] for turn in (start, end))
            s = self.places[None, :, None]
            bow = s * (1 - s) * ((1 - s) * first - s * second)
            bowed = beams & (kind(self.outcome) != "mechanism")
            displacement = self.between_nodes(nodal) + bowed[:, None, None] * bow
        start, end = start * beams[:, None], end * beams[:, None]
        twist = self.between(np.sum(start * x, axis=1), np.sum(end * x, axis=1))
        return Motion(displacement, twist, float(np.linalg.norm([start, end], axis=-1).max()))

    def _end_rotations(self, frame: Frame) -> tuple[NDArray[Any], NDArray[Any]]:
        start, end = signed(frame.cell_data, "rotation_start"), signed(frame.cell_data, "rotation_end")
        if start is not None and end is not None:
            return np.nan_to_num(start), np.nan_to_num(end)
        lines, nodal = self.outcome.model.lines, signed(frame.point_data, "rotation")
        return (np.zeros((len(lines), 3)),) * 2 if nodal is None else (nodal[lines[:, 0]], nodal[lines[:, 1]])

    def _bends(self, frame: Frame) -> NDArray[np.bool_]:
        """Which elements are beams. Without the model's types: those that carry a moment, or else whose ends turn."""
        types = self.outcome.model.cell_data.get("element_type")
        if signed(frame.point_data, "rotation") is None:
            return np.zeros(len(self.outcome.model.lines), bool)
        if types is not None:
            return np.isin(types, _BENDING)
        ends = [signed(frame.cell_data, name) for name in ("forces_start", "forces_end")]
        signs = [np.nan_to_num(forces[:, 3:]) for forces in ends if forces is not None] or list(
            self._end_rotations(frame)
        )
        return np.asarray(np.hstack(signs).any(axis=1))

    def is_twist(self, motion: Motion) -> bool:
        """Whether the members turn about their axes and hardly move."""
        return bool(motion.reach < 1e-6 * self.size * np.abs(motion.twist).max())

    def fitting_scale(self, reach: float, rotation: float, *, rounded: bool) -> float:
        """The factor that makes a motion easy to see without folding the members. Rounded, it is 1, 2 or 5 × 10ⁿ."""
        demand = max(reach / (_SHARE_OF_SIZE * self.size), rotation / _MOST_ROTATION)
        if not 1e-300 < demand < np.inf:
            return 1.0
        if not rounded:
            return 1 / demand
        power = 10 ** np.floor(-np.log10(demand))
        return float(power * min((1, 2, 5, 10), key=lambda digit: abs(np.log(digit * power * demand))))


def signed(arrays: Any, name: str) -> NDArray[Any] | None:
    """The array `name`, complex if it is stored in two parts."""
    if f"{name}_real" in arrays and f"{name}_imag" in arrays:
        return np.asarray(arrays[f"{name}_real"] + 1j * arrays[f"{name}_imag"].astype(float))
    return np.asarray(arrays[name], dtype=float) if name in arrays else None


def _stations(outcome: Outcome) -> NDArray[np.intp] | None:
    """The points of `outcome.members` by element, if it splits every element alike and has every step."""
    members, model = outcome.members, outcome.model
    if members is None or len(members) != len(outcome.series) or len(members.geometry.lines) % len(model.lines):
        return None
    segments = members.geometry.lines.reshape(len(model.lines), -1, 2)
    stations = np.hstack([segments[:, :, 0], segments[:, -1:, 1]])
    ends = members.geometry.points[stations[:, [0, -1]]]
    fits = np.allclose(ends, model.points[model.lines], rtol=0, atol=1e-6 * extent(model.points))
    return stations if fits and stations.shape[1] > 2 else None
