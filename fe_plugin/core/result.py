"""What every result has: arrays on the mesh, values at stations, probes and a summary."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, ClassVar, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from fe_plugin.core.arrays import Floats, Ints, Numbers
from fe_plugin.core.errors import InputError, counted
from fe_plugin.core.fields import Fields, at_steps, mapped
from fe_plugin.core.motion import Motion
from fe_plugin.core.recovery import Reader, Recovery

Progress = Callable[[int, int], None]
Values = dict[str, Numbers]
CYCLE_STEPS = 24


class Steps(NamedTuple):
    """Steps at `values`. `read(k, reader)` works out step k, with a first axis of length one."""

    values: Floats
    read: Callable[[int, Reader], Values]

    @classmethod
    def of(cls, values: ArrayLike, motion: Callable[[int], Motion]) -> "Steps":
        return cls(np.asarray(values, float), lambda k, reader: at_steps(reader(motion(k))))

    @classmethod
    def cycle(cls, motion: Callable[[], Motion]) -> "Steps":
        """Re(U e^{2πit}) for t from 0 to 1."""
        times = np.arange(CYCLE_STEPS) / CYCLE_STEPS

        def read(k: int, reader: Reader) -> Values:
            fields: Fields = mapped(reader(motion()), lambda values: (values * np.exp(2j * np.pi * times[k])).real)
            return at_steps(fields)

        return cls(times, read)


class _Array:
    """A result array as an attribute."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, result: "Result | None", owner: type) -> Numbers:
        if result is None:
            return cast(Numbers, self)
        try:
            return result[self._name]
        except KeyError as error:
            raise AttributeError(*error.args) from None


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Result:
    """The arrays have the names that they have in the files, as attributes or as `result["name"]`.

    Their first axis is the step (mode, time or frequency), unless the analysis has one step only. Complex results
    stay complex. Arrays are worked out when they are asked for, so keep one that you use often.
    """

    type: ClassVar[str]
    _step_name: ClassVar[str] = "time"
    _single: ClassVar[bool] = False

    warnings: tuple[str, ...]
    probes: Mapping[str, Numbers]  # at every step that was solved, not only those that are kept
    loads: Mapping[str, float] = field(default_factory=dict)  # the factor on each load that acted
    seconds: float = 0.0
    _recovery: Recovery
    _steps: Steps
    _cycles: Mapping[int, tuple[Steps, Mapping[str, float]]] = field(default_factory=dict)  # with their field data
    _present: Callable[..., Any] | None = None

    displacement = _Array()
    rotation = _Array()
    velocity = _Array()
    acceleration = _Array()
    total_displacement = _Array()
    total_acceleration = _Array()
    reaction_force = _Array()
    reaction_moment = _Array()
    N = _Array()
    Vy = _Array()
    Vz = _Array()
    T = _Array()
    My = _Array()
    Mz = _Array()
    forces_start = _Array()
    forces_end = _Array()
    stress = _Array()
    strain_energy = _Array()

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__}: {counted(len(self._steps.values), 'step')}, {counted(len(self.points), 'node')}>"
        )

    def __getitem__(self, name: str) -> Numbers:
        steps = []
        for k in range(len(self._steps.values)):
            points, cells = self._arrays(self._steps, k, [name])
            if name not in points | cells:
                points, cells = self._arrays(self._steps, k)
                raise KeyError(f"A {self.type} result has no {name!r}. It has {', '.join(points | cells)}.")
            steps.append((points | cells)[name])
        return self._stacked(steps)

    @property
    def points(self) -> Floats:
        """The nodes (node, 3) that the arrays are on."""
        grid = self._recovery.equations.system.grid
        return grid.points[: grid.shown_nodes].copy()

    @property
    def lines(self) -> Ints:
        """The two nodes of each element."""
        return self._recovery.equations.system.grid.shown_lines.copy()

    @property
    def summary(self) -> dict[str, Any]:
        """The analysis's entry in summary.json."""
        entry = {"type": self.type, "seconds": self.seconds, **self._summary(), "warnings": self.warnings}
        peaks = {name: np.abs(values).max(axis=0, initial=0) for name, values in self._probe_steps().items()}
        entry |= {"loads": self.loads} if self.loads else {}
        return _plain(entry | ({"probe_peaks": peaks} if peaks else {}))  # type: ignore[no-any-return]

    def stations(self, positions: ArrayLike) -> dict[str, Numbers]:
        """`displacement`, `rotation`, the section forces, `stress` and `strain` at `positions` (0 to 1) in elements.

        Each array is (step, element, position), with three components more for the first two.
        """
        along = np.atleast_1d(np.asarray(positions, float))
        if along.ndim != 1 or not len(along) or not ((along >= 0) & (along <= 1)).all():
            raise InputError(f"Stations must be a list of positions from 0 to 1, not {positions!r}.")
        reader = self._recovery.stations(along)
        steps = [self._steps.read(k, reader) for k in range(len(self._steps.values))]
        return {
            name: self._stacked([step[name][0].reshape(-1, len(along), *first.shape[2:]) for step in steps])
            for name, first in steps[0].items()
        }

    def stress_velocity(self) -> Floats:
        """The estimate k·ρ·c·v of the largest stress in each step, with c = √(E / ρ), to set beside `stress`.

        v is the largest speed of a node along an element (k = 1) or across a beam (k = √(A·I) / W: 2 for a round
        section, √3 for a rectangle). It holds for a structure that vibrates in one mode under its own mass.
        """
        grid = self._recovery.equations.system.grid
        lines = grid.structure.lines.take(grid.shown_cell)
        speeds = np.abs(np.einsum("cij,...cnj->...cni", lines.axes, self._velocity()[..., grid.shown_lines, :]))
        shape = np.nan_to_num(
            np.c_[np.ones(len(lines)), np.sqrt(lines.A * lines.Iz) / lines.Wz, np.sqrt(lines.A * lines.Iy) / lines.Wy]
        )
        return np.asarray(
            (speeds * (shape * np.sqrt(lines.E * lines.density)[:, None])[:, None]).max(axis=(-3, -2, -1))
        )

    def _velocity(self) -> Numbers:
        return self["velocity"]

    def _stacked(self, steps: list[Numbers]) -> Numbers:
        return np.array(steps[0] if self._single else steps)

    def _arrays(self, steps: Steps, k: int, wanted: Collection[str] | None = None) -> tuple[Values, Values]:
        values = steps.read(k, partial(self._recovery.mesh, wanted=wanted))
        return self._recovery.arrays({name: value[0] for name, value in values.items()})

    def _envelope_arrays(self) -> tuple[Values, Values] | None:
        return None

    def _summary(self) -> dict[str, Any]:
        return {}

    def _field_data(self, k: int) -> dict[str, float]:
        return {}

    def _probe_steps(self) -> Mapping[str, Numbers]:
        """The probes, with a step axis."""
        return {name: values[None] for name, values in self.probes.items()} if self._single else self.probes

    def _table(self) -> tuple[Floats, Mapping[str, Numbers]]:
        """The step values and the probes, for the probe file."""
        return self._steps.values, self._probe_steps()


def probe_values(recovery: Recovery, steps: Steps) -> Values:
    if not recovery.equations.system.structure.probes or not len(steps.values):
        return {}
    rows = [steps.read(k, recovery.probes) for k in range(len(steps.values))]
    return as_probes({name: np.concatenate([row[name] for row in rows]) for name in rows[0]})


def as_probes(values: Values) -> Values:
    """A probe of one number a step has no second axis."""
    return {name: array[:, 0] if array.shape[1:] == (1,) else array for name, array in values.items()}


def kept_steps(count: int, frames: int) -> Ints:
    """At most `frames` of `count` steps, evenly spaced, with the last among them."""
    if frames < 2:
        return np.array([count - 1])
    return np.unique(np.r_[0 : count : max(1, -(-(count - 1) // (frames - 1))), count - 1])


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value
