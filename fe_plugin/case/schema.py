"""The whole case."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self, TypeAlias

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema, model_validator

from fe_plugin.case.analyses import Analysis, named_loads
from fe_plugin.case.load_tables import FieldName, LoadTable, ProbeTable
from fe_plugin.case.tables import Constraint, Entry, Link, Mass, MaterialTable, Member, SectionTable, Settings, Support
from fe_plugin.case.values import (
    BadKey,
    Count,
    Name,
    Positive,
    Table,
    about,
    any_case,
    needed,
    off_at_zero,
    one_or_more,
)
from fe_plugin.case.wording import entry_key, listed, suggestion
from fe_plugin.core.limits import Limits

Precision: TypeAlias = Literal["double", "single"]
Format: TypeAlias = Literal["pvd", "vtkhdf"]

ENTRY_TABLES = ("members", "links", "constraints", "supports", "masses")
_NAMED_TABLES = {"materials": "steel", "sections": "post", "loads": "wind", "probes": "top", "analyses": "modes"}


def _plain_name(name: Any) -> Any:
    """`X_real` and the like stand for `X`, with all its parts."""
    return re.sub(r"_(real|imag|amplitude|max|min)$", "", name) if isinstance(name, str) else name


_Field: TypeAlias = Annotated[FieldName, any_case(FieldName), BeforeValidator(_plain_name)]


class Output(Table):
    """What is written."""

    frames: Count = about("The most transient or harmonic steps to write. Probes use every step.", 200)
    fields: Annotated[tuple[_Field, ...], one_or_more(FieldName)] | None = about(
        "The result arrays to write. Default: all."
    )
    precision: Annotated[Precision, any_case(Precision)] = about("Of the result arrays.", "double")
    stations: Annotated[Count | None, off_at_zero(Count)] = about(
        "Also write each element as this many segments, with its curved shape and forces."
    )
    format: Annotated[Format, any_case(Format)] = about("Of the result series.", "pvd")


class LimitsTable(Table):
    """Sizes past which work is refused."""

    elements: Count = about("Elements, after subdivision.", Limits.elements)
    dofs: Count = about("Degrees of freedom, after subdivision.", Limits.dofs)
    steps: Count = about("Time steps or frequencies of one analysis.", Limits.steps)
    modes: Count = about("Modes of one analysis.", Limits.modes)
    runs: Count = about("Runs of a sweep.", Limits.runs)
    memory_gb: Positive | None = about("Expected memory in GB. Default: the machine's.")
    output_gb: Positive | None = about("Expected output in GB. Default: the free disk.")

    def as_limits(self) -> Limits:
        return Limits(**dict(self))


def _mesh(value: Any) -> Any:
    if value is None or isinstance(value, int | float | list | dict) or (isinstance(value, str) and not value.strip()):
        raise ValueError('must be the path of a mesh file, such as "frame.msh".')
    return value


def _flattened(table: Any, prefix: str = "") -> Any:
    if not isinstance(table, dict):
        return table
    flat: dict[str, Any] = {}
    for key, value in table.items():
        name = f"{prefix}{key}"
        if not (isinstance(value, dict | list) and value):
            raise BadKey(name, "must be a list of the values to try, such as [0.2, 0.3].")
        part = _flattened(value, name + ".") if isinstance(value, dict) else {name: value}
        for twice in flat.keys() & part.keys():
            raise BadKey(twice, "is given twice. Keep one.")
        flat |= part
    return flat


def _tables(description: str) -> Any:
    return Field(default_factory=dict, description=description)


class Case(Table):
    """A mesh, what its lines are, and the analyses to run. Units are the user's, and must be consistent."""

    _other_words: ClassVar[Mapping[str, str]] = {"elements": "members", "boundary": "supports", "springs": "links"}

    mesh: Annotated[Any, AfterValidator(_mesh), WithJsonSchema({"type": "string"})] = needed(
        "The mesh file, relative to the case file."
    )
    model: Settings = Field(default_factory=Settings, description="Choices for the whole model.")
    materials: dict[Name, MaterialTable] = _tables("Materials by name.")
    sections: dict[Name, SectionTable] = _tables("Cross-sections by name.")
    members: tuple[Member, ...] = about("What the mesh's lines are. Default: what its own arrays say.", ())
    links: tuple[Link, ...] = about("Springs and dashpots with no drawn line.", ())
    constraints: tuple[Constraint, ...] = about("Rigid bodies and floor diaphragms.", ())
    supports: tuple[Support, ...] = about("Fixed and elastic supports.", ())
    masses: tuple[Mass, ...] = about("Point masses.", ())
    loads: dict[Name, LoadTable] = _tables("Loads by name.")
    probes: dict[Name, ProbeTable] = _tables("Results to record at every step, by name.")
    analyses: dict[Name, Analysis] = _tables("Analyses by name, run in this order.")
    output: Output = Field(default_factory=Output, description="What is written.")
    limits: LimitsTable = Field(default_factory=LimitsTable, description="Sizes past which work is refused.")
    sweep: Annotated[dict[str, list[Any]], BeforeValidator(_flattened, json_schema_input_type=dict[str, Any])] = (
        _tables("Dotted case keys, each with a list of values. Every combination runs.")
    )

    @classmethod
    def _prepared(cls, data: dict[str, Any]) -> dict[str, Any]:
        for key, example in _NAMED_TABLES.items():
            tables = data.get(key, {})
            if not isinstance(tables, dict) or not all(isinstance(item, dict | Table) for item in tables.values()):
                raise BadKey(key, f"each needs a table with a name of its own, such as [{key}.{example}].")
        for key in ENTRY_TABLES:
            if not isinstance(data.get(key, ()), list | tuple):
                raise BadKey(key, f"is a list of tables. Start each entry with [[{key}]], in double brackets.")
        if "mesh" not in data and any(isinstance(item, dict) and "mesh" in item for item in data.values()):
            raise BadKey("mesh", "must stand at the top of the file, before the first [table].")
        return data

    @model_validator(mode="after")
    def _names_exist(self) -> Self:
        for table in ENTRY_TABLES:
            entries: tuple[Entry, ...] = getattr(self, table)
            names = [entry.name for entry in entries if entry.name]
            if len(set(names)) < len(names):
                raise BadKey(table, f'two entries are named "{max(names, key=names.count)}". Rename one.')
        for index, member in enumerate(self.members):
            for key, known in ("section", self.sections), ("material", self.materials):
                if isinstance(name := getattr(member, key), str) and name not in known:
                    raise BadKey(f"{entry_key('members', index, member.name)}.{key}", unknown(key, name, known))
        for title, analysis in self.analyses.items():
            for key, name in named_loads(analysis):
                if name not in self.loads:
                    raise BadKey(f"analyses.{title}.{key}", unknown("load", name, self.loads))
        return self


def unknown(kind: str, name: str, known: Mapping[str, Any]) -> str:
    """The message for a name that no [`kind`s.NAME] table has."""
    others = f"The {kind}s are {listed(known)}." if known else f"Add [{kind}s.{name}]."
    return f'there is no {kind} named "{name}".{suggestion(name, known)} {others}'
