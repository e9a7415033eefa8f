"""The tables of loads, histories and probes."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal, Self, TypeAlias, get_args

from pydantic import Field, model_validator

from fe_plugin.case.selectors import Selector
from fe_plugin.case.values import (
    BadKey,
    ByDof,
    Direction,
    Flag,
    Fraction,
    Name,
    NotNegative,
    Number,
    Pair,
    Positive,
    Table,
    Vector,
    about,
    any_case,
    branch,
    by_form,
    needed,
    quoted,
)

HistoryShape: TypeAlias = Literal["step", "ramp", "sine", "half_sine", "chirp"]
GroundQuantity: TypeAlias = Literal["acceleration", "velocity", "displacement"]
_Motion: TypeAlias = Literal["displacement", "rotation", "velocity", "acceleration"]
_AtNodes: TypeAlias = Literal["total_displacement", "total_acceleration", "reaction_force", "reaction_moment"]
_OnElements: TypeAlias = Literal[
    "N", "Vy", "Vz", "T", "My", "Mz", "forces_start", "forces_end", "stress", "strain_energy"
]
FieldName: TypeAlias = Literal[_Motion, _AtNodes, _OnElements]
Quantity: TypeAlias = Literal[FieldName, "forces", "strain"]

ELEMENT_QUANTITIES: tuple[str, ...] = (*get_args(_OnElements), "forces", "strain")

# The keys that each kind of history needs, and those that it may have.
_HISTORY_KEYS = {
    "step": ((), ("duration",)),
    "ramp": (("duration",), ()),
    "sine": (("frequency",), ("duration", "phase")),
    "half_sine": (("duration",), ()),
    "chirp": (("frequency", "frequency_end", "duration"), ("phase",)),
    "points": ((), ()),
    "file": ((), ("dt", "column")),
}
# The keys that go with each kind of load.
_LOAD_KEYS = {
    "moving": ("on", "force", "local"),
    "position": ("on", "force", "local"),
    "force": ("on", "moment"),
    "moment": ("on",),
    "total_force": ("on",),
    "unbalance": ("on", "speed"),
    "line": ("on", "line_end", "local"),
    "gravity": (),
    "displacement": ("on",),
    "ground": ("on", "quantity"),
}
_Column: TypeAlias = Annotated[
    Annotated[int, Field(strict=True), branch("number")] | Annotated[Name, branch("text")], by_form("number", "text")
]


class HistoryTable(Table):
    """A function of time that scales a load: a `shape`, `points` or a `file`."""

    _other_words: ClassVar[Mapping[str, str]] = {"type": "shape", "amplitude": "scale", "path": "file"}

    shape: Annotated[HistoryShape, any_case(HistoryShape)] | None = about("A standard shape.")
    points: Annotated[tuple[Pair, ...], Field(min_length=2)] | None = about("[[time, value], ...], linear between.")
    file: Name | None = about("A record: CSV, plain columns or PEER AT2.")
    duration: Positive | None = about("How long the shape lasts, or a ramp rises.")
    frequency: NotNegative | None = about("In Hz: of a sine, or at the start of a chirp.")
    frequency_end: NotNegative | None = about("In Hz: at the end of a chirp.")
    phase: Number | None = about("In degrees: of a sine or a chirp at its start.")
    dt: Positive | None = about("The time step of a file that has no times.")
    column: _Column | None = about("The file's column of values, by heading or number.")
    scale: Number | None = about("A factor on the values. An AT2 file is in g, so it needs one.")
    delay: NotNegative = about("The time at which the history starts.", 0.0)

    @model_validator(mode="before")
    @classmethod
    def _shape_alone(cls, data: Any) -> Any:
        return {"shape": data} if isinstance(data, str) else data

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self._exactly_one("shape", "points", "file")
        kind = self.shape or self.given("points", "file")[0]
        needs, may = _HISTORY_KEYS[kind]
        keys = ("duration", "frequency", "frequency_end", "phase", "dt", "column")
        takes = quoted((*needs, *may, "scale", "delay"))
        self._refuse((key for key in keys if key not in needs + may), f"a {kind} history has only {takes}.")
        self._require(needs, f"a {kind} history")
        if kind in ("sine", "chirp") and not (self.frequency or self.frequency_end):
            raise BadKey("frequency", "must be more than 0.")
        times = [time for time, _ in self.points or ()]
        for earlier, later in pairwise(times):
            if later < earlier:
                raise BadKey(
                    "points", f"the time goes back from {earlier:g} to {later:g}. Each point is [time, value]."
                )
        if times and times[0] == times[-1]:
            raise BadKey("points", "all have the same time. Each point is [time, value].")
        return self


class Moving(Table):
    """How a force travels along the selected path."""

    start: Vector = needed("Where it is at t = 0. It travels away from the nearer end of the path.")
    speed: Number = needed("Length per time.")

    @model_validator(mode="after")
    def _forwards(self) -> Self:
        if self.speed <= 0:
            raise BadKey("speed", "must be more than 0. To travel the other way, put `start` at the other end.")
        return self


class UnbalanceTable(Table):
    """A rotating force of mass_radius·ω²."""

    mass_radius: NotNegative = needed("The unbalanced mass times its distance from the axis.")
    axis: Direction = needed("The axis, about which it turns by the right-hand rule.")
    speed: Positive | None = about("In Hz, for a transient.")


class LoadTable(Table):
    """One load."""

    _other_words: ClassVar[Mapping[str, str]] = {"torque": "moment", "udl": "line", "distributed": "line"}

    on: Selector | None = about("The nodes, or the members.")
    force: Vector | None = about("A force on each node; with `position` or `moving`, on members.")
    moment: Vector | None = about("A moment on each node.")
    total_force: Vector | None = about("A force that the nodes share by tributary length.")
    position: Fraction | None = about("Where `force` acts: 0 to 1 along each member.")
    moving: Moving | None = about("Makes `force` travel along the selected path.")
    unbalance: UnbalanceTable | None = about("A rotating force on each node.")
    speed: Positive | None = about("In Hz: the speed of `unbalance` in a transient.")
    line: Vector | None = about("Force per length.")
    line_end: Vector | None = about("Force per length at each member's end; `line` is then that at its start.")
    local: Flag = about("Member loads are in the member's local axes.", False)
    gravity: Vector | None = about("The acceleration of gravity, which weighs every mass.")
    displacement: ByDof | None = about("Support displacements, by DOF of the support's axes.")
    ground: Direction | None = about("The direction of ground motion. Its length scales the load.")
    quantity: Annotated[GroundQuantity, any_case(GroundQuantity)] = about("What `ground` gives.", "acceleration")
    history: HistoryTable | None = about("Scales the load in time. Default: a step at t = 0.")
    phase: Number = about("In degrees, in a harmonic analysis.", 0.0)

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        self._at_least_one(*list(_LOAD_KEYS)[2:])
        kind = self.kind
        for key in self.given(*_LOAD_KEYS):
            if key != kind and key not in _LOAD_KEYS[kind]:
                raise ValueError(f"`{kind}` and `{key}` cannot be in one load. Give each a load of its own.")
        for key in self.given("on", "speed", "line_end", "local", "quantity"):
            if key not in _LOAD_KEYS[kind] and getattr(self, key) is not False:
                users = quoted((name for name, keys in _LOAD_KEYS.items() if key in keys), "or")
                reason = "gravity acts on the whole model" if key == "on" else f"goes with {users}, not with `{kind}`"
                raise BadKey(key, f"{reason}. Remove it.")
        if kind not in ("gravity", "ground"):
            self._require(["on"], f"a load with `{kind}`")
        if self.unbalance is not None and self.unbalance.speed is not None:
            self._refuse(["speed"], "is also given inside `unbalance`. Keep one.")
        return self

    @property
    def kind(self) -> str:
        return self.given(*_LOAD_KEYS)[0]


class ProbeTable(Table):
    """One result, recorded at every step."""

    on: Selector = needed("One node; or one element, member or named link.")
    quantity: Annotated[Quantity, any_case(Quantity)] = about("What is recorded.", "displacement")
    position: Fraction | None = about("0 to 1 along the element or member. Default: the middle.")
    relative_to: Selector | None = about("Another node, whose motion is subtracted.")

    @model_validator(mode="after")
    def _suits_quantity(self) -> Self:
        if self.quantity in get_args(_AtNodes):
            self._refuse(["position"], f"{self.quantity} exists only at nodes. Select one, and remove `position`.")
        if self.quantity in ("forces_start", "forces_end"):
            self._refuse(["position"], f'{self.quantity} has its own place. Use quantity = "forces" with `position`.')
        if self.on_element or self.quantity.startswith("reaction"):
            self._refuse(["relative_to"], "applies only to the motion of a node. Remove it.")
        return self

    @property
    def on_element(self) -> bool:
        return self.position is not None or self.quantity in ELEMENT_QUANTITIES
