"""The tables inside analyses: damping, initial states, sweeps, spectra and kept DOFs."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal, Self, TypeAlias

from pydantic import BeforeValidator, Field, model_validator

from fe_plugin.case.selectors import Selector
from fe_plugin.case.values import (
    AnyCaseKeys,
    BadKey,
    Count,
    Dofs,
    Motion,
    Name,
    NotNegative,
    Number,
    Pair,
    Positive,
    Table,
    about,
    any_case,
    branch,
    by_form,
    needed,
    one_or_more,
)

Scale: TypeAlias = Literal["linear", "log"]


def rises(places: Sequence[float]) -> bool:
    """Whether a table's places rise. One that is not at an end may be given twice, for a jump."""
    steps = [b - a for a, b in pairwise(places)]
    return not steps or (min(steps) >= 0 and all(a or b for a, b in pairwise([0, *steps, 0])))


def _factors(value: Any) -> Any:
    names = [value] if isinstance(value, str) else value
    if isinstance(names, dict):
        return names
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        raise ValueError("must be a load's name, a list of names, or a table of factors such as { dead = 1.35 }.")
    if len(set(names)) < len(names):
        raise ValueError("names a load twice. To scale one, use a table of factors such as { dead = 2 }.")
    return dict.fromkeys(names, 1.0)


Factors: TypeAlias = Annotated[
    dict[str, Number], BeforeValidator(_factors, json_schema_input_type=str | list[str] | dict[str, float])
]
Values: TypeAlias = Annotated[tuple[NotNegative, ...], Field(min_length=1)]
_Ratios: TypeAlias = Annotated[
    Annotated[NotNegative, branch("number")] | Annotated[Values, branch("list")], by_form("number", "list")
]


class Rayleigh(Table):
    """C = alpha M + beta K, given or fitted."""

    alpha: Number = about("The factor on the mass.", 0.0)
    beta: Number = about("The factor on the stiffness.", 0.0)
    ratio: _Ratios | None = about("The damping ratio at both `frequencies`, or one for each.")
    frequencies: Pair | None = about("Two frequencies in Hz.")

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        self._at_least_one("alpha", "beta", "ratio", "frequencies")
        if self.given("ratio", "frequencies"):
            self._refuse(["alpha", "beta"], "give `alpha` and `beta`, or `ratio` and `frequencies`, not both.")
            self._require(["ratio", "frequencies"], "a Rayleigh fit")
        if isinstance(self.ratio, tuple) and len(self.ratio) > 2:
            raise BadKey("ratio", "must be one number, or two.")
        if self.frequencies and (min(self.frequencies) <= 0 or self.frequencies[0] == self.frequencies[1]):
            raise BadKey("frequencies", "must be two different frequencies above 0.")
        return self


class Damping(Table):
    """The kinds of damping add, and dashpots always act."""

    _other_words: ClassVar[Mapping[str, str]] = {"zeta": "ratio", "modal": "ratio", "alpha": "rayleigh"}

    ratio: _Ratios | None = about("The fraction of critical damping (0.02 for 2 %): one number, or one for each mode.")
    rayleigh: Rayleigh | None = about("{ alpha, beta }, or { ratio, frequencies }.")
    loss_factor: NotNegative | None = about("Structural damping.")

    @model_validator(mode="before")
    @classmethod
    def _is_table(cls, data: Any) -> Any:
        if not isinstance(data, dict | Damping):
            raise ValueError("must be a table that names the kind of damping, such as { ratio = 0.02 }.")
        return data


class InitialNodes(Table):
    """The state of some nodes at t = 0."""

    on: Selector = needed("The nodes.")
    displacement: Motion | None = about("Three numbers, or six with the rotations.")
    velocity: Motion | None = about("Three numbers, or six with the rotations.")

    @model_validator(mode="after")
    def _some(self) -> Self:
        self._at_least_one("displacement", "velocity")
        return self


class Initial(Table):
    """The state at t = 0."""

    mode: Count | None = about("Start from this mode's shape.")
    amplitude: Number | None = about("The size of the mode's largest component.")
    loads: Factors | None = about("Start from the static state under these loads, which are then released.")
    nodes: Annotated[tuple[InitialNodes, ...], one_or_more(InitialNodes)] | None = about("The state node by node.")

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        self._exactly_one("mode", "loads", "nodes")
        if self.mode is None:
            self._refuse(["amplitude"], "goes with `mode`. Remove it.")
        else:
            self._require(["amplitude"], "`mode`")
        return self


class FrequencyRange(Table):
    """A sweep, to which points are added at each resonance."""

    start: NotNegative = needed("In Hz.")
    stop: Positive = needed("In Hz.")
    points: Count = needed("How many frequencies, both ends included.")
    spacing: Annotated[Scale, any_case(Scale)] = about("Even steps, or even ratios.", "linear")

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.stop <= self.start:
            raise BadKey("stop", f"must be above `start` = {self.start:g}.")
        if self.points < 2:
            raise BadKey("points", "must be at least 2. For one frequency, give a list.")
        if self.spacing == "log" and self.start == 0:
            raise BadKey("start", 'must be above 0 with spacing = "log".')
        return self


class SpectrumTable(Table):
    """A response spectrum: a table that rises or falls, or the ground load to compute it from."""

    frequency: Values | None = about("In Hz.")
    period: Values | None = about("In place of `frequency`.")
    acceleration: Values | None = about("Pseudo-accelerations.")
    displacement: Values | None = about("In place of `acceleration`.")
    scale: Positive = about("A factor on the values.", 1.0)
    interpolation: Annotated[Scale, any_case(Scale)] = about("Between the table's points.", "linear")
    load: Name | None = about("The ground load whose record gives the spectrum.")

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        self._exactly_one("frequency", "period", "load")
        if self.load is not None:
            self._refuse(["acceleration", "displacement", "interpolation"], "is for a table, not for `load`.")
            return self
        self._exactly_one("acceleration", "displacement")
        along, of = self.given("frequency", "period", "acceleration", "displacement")
        places, values = getattr(self, along), getattr(self, of)
        if len(places) != len(values):
            raise BadKey(of, f"has {len(values)} values, and `{along}` has {len(places)}.")
        if not (rises(places) or rises(places[::-1])):
            raise BadKey(along, "must be in order. Only an inner value may be given twice, for a jump.")
        if self.interpolation == "log" and 0 in places + values:
            raise BadKey("interpolation", '"log" cannot take a table with a 0 in it. Use a small value, or "linear".')
        return self


class Directions(AnyCaseKeys):
    """The factor on the spectrum in each global direction."""

    x: Number = 0.0
    y: Number = 0.0
    z: Number = 0.0

    @model_validator(mode="after")
    def _some(self) -> Self:
        if not (self.x or self.y or self.z):
            raise ValueError("needs a factor that is not 0, such as { x = 1 }.")
        return self


class Keep(Table):
    """The DOFs that a reduced model keeps."""

    on: Selector | None = about("The nodes.")
    dofs: Dofs | None = about("Their DOFs. Default: all.")
    count: Count | None = about("Keep this many, with the smallest ratios of stiffness to mass.")

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        self._exactly_one("on", "count")
        if self.count is not None:
            self._refuse(["dofs"], "goes with `on`, not with `count`.")
        if self.dofs == ():
            raise BadKey("dofs", "is empty. List some, or remove it to keep all.")
        return self
