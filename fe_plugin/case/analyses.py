"""The tables of analyses. A key that the chosen method would ignore is an error."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self, TypeAlias

from pydantic import BeforeValidator, Discriminator, Field, model_validator

from fe_plugin.case.analysis_parts import Damping as Damping
from fe_plugin.case.analysis_parts import Directions as Directions
from fe_plugin.case.analysis_parts import Factors, Values, rises
from fe_plugin.case.analysis_parts import FrequencyRange as FrequencyRange
from fe_plugin.case.analysis_parts import Initial as Initial
from fe_plugin.case.analysis_parts import InitialNodes as InitialNodes
from fe_plugin.case.analysis_parts import Keep as Keep
from fe_plugin.case.analysis_parts import Rayleigh as Rayleigh
from fe_plugin.case.analysis_parts import SpectrumTable as SpectrumTable
from fe_plugin.case.values import (
    BRANCH,
    LARGEST,
    BadKey,
    Count,
    Flag,
    Fraction,
    NotNegative,
    Pair,
    Positive,
    Table,
    about,
    any_case,
    branch,
    by_form,
    needed,
    one_of,
    one_or_more,
)

TransientMethod: TypeAlias = Literal["newmark", "generalized_alpha", "central_difference", "modal"]
HarmonicMethod: TypeAlias = Literal["modal", "direct"]
ReductionMethod: TypeAlias = Literal["guyan", "craig_bampton"]
Combination: TypeAlias = Literal["cqc", "srss", "abs"]
DirectionCombination: TypeAlias = Literal["srss", "100_30"]

_MODE_KEYS = ("modes", "max_frequency", "accuracy")
_NO_MODES = 'is for a method that uses modes. Remove it, or set method = "modal".'


class _UsesModes(Table):
    _other_words: ClassVar[Mapping[str, str]] = {"n": "modes", "count": "modes", "time_step": "dt", "step": "dt"}

    modes: Count | None = about("How many modes.")
    max_frequency: Positive | None = about("Take every mode below this frequency in Hz, in place of `modes`.")
    accuracy: Annotated[Positive, Field(lt=1)] | None = about("Refine beams until each frequency is this accurate.")

    @model_validator(mode="after")
    def _one_bound(self) -> Self:
        self._at_most_one("modes", "max_frequency")
        return self

    @classmethod
    def _modal_if_bounded(cls, data: dict[str, Any]) -> dict[str, Any]:
        bounded = "modes" in data or "max_frequency" in data
        return {**data, "method": "modal"} if bounded and "method" not in data else data

    def _suit_method(self, method: str, damping: Damping | None) -> None:
        if method == "modal":
            self._at_least_one("modes", "max_frequency")
            return
        self._refuse(_MODE_KEYS, _NO_MODES)
        if damping is not None and damping.ratio:
            raise BadKey(
                "damping.ratio",
                f'the method "{method}" has no modes to give a ratio to. Use rayleigh = '
                '{ ratio = ..., frequencies = [f1, f2] }, or method = "modal" with `modes`.',
            )


_LOADS = "A load's name, a list of names, or a table of factors."
_PRESTRESS = "The static loads whose axial forces stiffen or soften the structure."
_DAMPING = "Any of `ratio`, `rayleigh` and `loss_factor`."


class Static(Table):
    """Displacements and forces under static loads."""

    type: Literal["static"] = "static"
    loads: Factors | None = about(_LOADS)


class Modal(_UsesModes):
    """Natural frequencies and mode shapes."""

    default_modes: ClassVar[int] = 10

    type: Literal["modal"] = "modal"
    prestress: Factors | None = about(_PRESTRESS)
    animate: Annotated[tuple[Count, ...], one_or_more(int)] = about("The modes to write one cycle of.", ())

    @model_validator(mode="after")
    def _animates_known_modes(self) -> Self:
        count = self.modes or self.default_modes
        if self.max_frequency is None and max(self.animate, default=0) > count:
            raise BadKey("animate", f"names mode {max(self.animate)}, and only {count} are asked for. Raise `modes`.")
        return self


class Transient(_UsesModes):
    """The response in time."""

    type: Literal["transient"] = "transient"
    dt: Positive = needed("The time step.")
    duration: Positive = needed("The time to solve for.")
    method: Annotated[TransientMethod, any_case(TransientMethod)] = about('With `modes`: "modal".', "newmark")
    beta: NotNegative = about("Newmark's beta. 0 is explicit.", 0.25)
    gamma: Annotated[float, Field(strict=True, ge=0.5, le=LARGEST)] = about("Newmark's gamma.", 0.5)
    rho_inf: Fraction = about("What generalized-alpha leaves of the highest frequencies in a step.", 0.8)
    loads: Factors | None = about(_LOADS)
    damping: Damping | None = about("`rayleigh`; with the modal method also `ratio`.")
    initial: Initial | None = about("The state at t = 0. Default: at rest.")
    prestress: Factors | None = about(_PRESTRESS)

    @classmethod
    def _prepared(cls, data: dict[str, Any]) -> dict[str, Any]:
        return cls._modal_if_bounded(data)

    @model_validator(mode="after")
    def _suits_method(self) -> Self:
        for method, keys in ("newmark", ("beta", "gamma")), ("generalized_alpha", ("rho_inf",)):
            if self.method != method:
                self._refuse(keys, f'is for method = "{method}", and the method is "{self.method}". Remove it.')
        self._suit_method(self.method, self.damping)
        if self.damping is not None and self.damping.loss_factor:
            raise BadKey(
                "damping.loss_factor",
                'has no meaning in time. Use `rayleigh`, or `ratio` (half the loss factor) with method = "modal".',
            )
        if self.dt > self.duration:
            raise BadKey("dt", f"is longer than `duration` = {self.duration:g}.")
        return self


class Harmonic(_UsesModes):
    """The steady response to loads that vary as sines."""

    type: Literal["harmonic"] = "harmonic"
    frequencies: Annotated[
        Annotated[Values, one_or_more(float), branch("list")] | Annotated[FrequencyRange, branch("table")],
        by_form("list", "table"),
    ] = needed("A list in Hz, or { start, stop, points }.")
    method: Annotated[HarmonicMethod, any_case(HarmonicMethod)] = about('With `modes`: "modal".', "direct")
    loads: Factors | None = about(_LOADS)
    damping: Damping | None = about(_DAMPING)
    prestress: Factors | None = about(_PRESTRESS)
    animate: Annotated[tuple[Positive, ...], one_or_more(float)] = about("The frequencies to write a cycle at.", ())

    @classmethod
    def _prepared(cls, data: dict[str, Any]) -> dict[str, Any]:
        return cls._modal_if_bounded(data)

    @model_validator(mode="after")
    def _suits_method(self) -> Self:
        self._suit_method(self.method, self.damping)
        return self


class Spectrum(_UsesModes):
    """Peak responses to a response spectrum."""

    type: Literal["spectrum"] = "spectrum"
    spectrum: SpectrumTable = needed("The spectrum.")
    vertical_spectrum: SpectrumTable | None = about("The spectrum along `up`. Default: `spectrum`.")
    directions: Directions | None = about("Factors such as { x = 1 }. Default with `load`: the load's direction.")
    combine: Annotated[Combination, any_case(Combination)] = about("How modes combine.", "cqc")
    combine_directions: Annotated[DirectionCombination, any_case(DirectionCombination)] = about(
        "How directions combine.", "srss"
    )
    missing_mass: Flag = about("Add the static response of the mass that the modes leave out.", True)
    damping: Damping | None = about(_DAMPING)
    prestress: Factors | None = about(_PRESTRESS)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self._at_least_one("modes", "max_frequency")
        if self.spectrum.load is None and self.directions is None:
            raise BadKey("directions", "missing. Say which way the ground moves, such as { x = 1 }.")
        return self


class Random(_UsesModes):
    """RMS responses to loads with a power spectral density."""

    type: Literal["random"] = "random"
    psd: Annotated[tuple[Pair, ...], Field(min_length=2)] = needed("[[Hz, value], ...]: one-sided, log-log.")
    loads: Factors | None = about(_LOADS)
    damping: Damping | None = about(_DAMPING)
    prestress: Factors | None = about(_PRESTRESS)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self._at_least_one("modes", "max_frequency")
        if min(map(min, self.psd)) <= 0:
            raise BadKey("psd", "is log-log, so every frequency and value must be above 0. It is 0 outside the table.")
        if not rises([hz for hz, _ in self.psd]):
            raise BadKey(
                "psd", "the frequencies must rise, but for a jump inside the table. Each point is [Hz, value]."
            )
        return self


class Buckling(Table):
    """The factors on the loads at which the structure buckles."""

    default_modes: ClassVar[int] = 4

    type: Literal["buckling"] = "buckling"
    loads: Factors | None = about(_LOADS)
    modes: Count | None = about("How many modes. Default: 4.")


class ComplexModal(_UsesModes):
    """Damped modes."""

    default_modes: ClassVar[int] = 10

    type: Literal["complex_modal"] = "complex_modal"
    damping: Damping | None = about(_DAMPING)


class Reduction(Table):
    """A reduced model and its modes."""

    type: Literal["reduction"] = "reduction"
    method: Annotated[ReductionMethod, any_case(ReductionMethod)] = about("The kind of reduction.", "guyan")
    keep: Keep = needed("{ on, dofs } or { count }.")
    modes: Count | None = about("Craig-Bampton: the fixed-interface modes to keep. Guyan: the modes to report.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.method == "craig_bampton":
            self._require(["modes"], 'the method "craig_bampton"')
        if self.modes is not None and not self.given("method"):
            raise BadKey("method", 'missing. With `modes`, say whether it is "guyan" or "craig_bampton".')
        return self


ANALYSES: Mapping[str, type[Table]] = {
    kind.model_fields["type"].default: kind
    for kind in (Static, Modal, Transient, Harmonic, Spectrum, Random, Buckling, ComplexModal, Reduction)
}


def typed(table: Any) -> Any:
    """An analysis's table with its `type` checked and in the standard spelling."""
    if isinstance(table, tuple(ANALYSES.values())):
        return table
    if not isinstance(table, dict):
        raise ValueError('must be a table. Each analysis has a name, as in [analyses.modes] with type = "modal".')
    try:
        return {**table, "type": one_of(table.get("type", ""), ANALYSES)}
    except ValueError as error:
        raise BadKey("type", f"{'' if 'type' in table else 'missing. It '}{error}") from None


Analysis: TypeAlias = Annotated[
    Annotated[Static, branch("static")]
    | Annotated[Modal, branch("modal")]
    | Annotated[Transient, branch("transient")]
    | Annotated[Harmonic, branch("harmonic")]
    | Annotated[Spectrum, branch("spectrum")]
    | Annotated[Random, branch("random")]
    | Annotated[Buckling, branch("buckling")]
    | Annotated[ComplexModal, branch("complex_modal")]
    | Annotated[Reduction, branch("reduction")],
    Discriminator(lambda table: BRANCH + (table["type"] if isinstance(table, dict) else table.type)),
    BeforeValidator(typed),
]


def named_loads(analysis: Table) -> list[tuple[str, str]]:
    """The key and the name of each load that an analysis refers to."""
    groups = {key: getattr(analysis, key, None) for key in ("loads", "prestress")}
    groups["initial.loads"] = getattr(getattr(analysis, "initial", None), "loads", None)
    for key in "spectrum", "vertical_spectrum":
        if load := getattr(getattr(analysis, key, None), "load", None):
            groups[f"{key}.load"] = [load]
    return [(key, name) for key, names in groups.items() for name in names or ()]
