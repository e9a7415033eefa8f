"""Models from Python: the words of the case file, typed, through the same validation."""

import copy
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeAlias

from numpy.typing import ArrayLike

from fe_io.mesh import TaggedMesh
from fe_plugin.case import load_tables, tables
from fe_plugin.case.build import Built, build
from fe_plugin.case.custom import used_nodes
from fe_plugin.case.objects import Material, Section, Value
from fe_plugin.case.read import load_case, load_mesh
from fe_plugin.case.schema import Case, LimitsTable, unknown
from fe_plugin.case.validation import plain, validate
from fe_plugin.case.wording import entry_key
from fe_plugin.core.elements.base import Element
from fe_plugin.core.errors import InputError

if TYPE_CHECKING:
    from fe_plugin.job import Job

__all__ = ["Material", "Model", "Section"]

On: TypeAlias = "str | int | Mapping[str, Any] | Sequence[On]"
Table: TypeAlias = Mapping[str, Any]
ByDof: TypeAlias = Mapping[str, float]
Dofs: TypeAlias = str | Sequence[str]

_ENTRIES: dict[str, type[tables.Entry]] = {
    "members": tables.Member,
    "links": tables.Link,
    "constraints": tables.Constraint,
    "supports": tables.Support,
    "masses": tables.Mass,
}


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Model:
    """A mesh and what its lines are. Each method adds one entry of the case file's table of that name.

    A model never changes: each call returns a new one. Arguments are checked at the call, and what depends on
    the mesh when the model is first used. Paths start from the current folder at the time of the call.
    """

    _case: Case
    _base: Path
    _mesh: TaggedMesh
    _custom: tuple[Element, ...]

    def __init__(
        self,
        mesh: str | os.PathLike[str] | object,
        *,
        plane: tables.Plane | None = None,
        up: tables.Up | None = None,
        mass: tables.MassMatrix | None = None,
        subdivide: int | None = None,
        merge: float | None = None,
        limits: Mapping[str, float] | None = None,
    ) -> None:
        """Read `mesh`: a path, a `meshio.Mesh` or a PyVista mesh. The keywords are those of [model], and [limits]."""
        settings = {"plane": plane, "up": up, "mass": mass, "subdivide": subdivide, "merge": merge}
        source = os.fspath(mesh) if isinstance(mesh, os.PathLike) else mesh
        # Tables are validated one by one, so that a script pays only for the schemas that it uses.
        case = Case.model_construct(
            mesh=source,
            model=validate(tables.Settings, settings, "model"),
            limits=validate(LimitsTable, {} if limits is None else limits, "limits"),
        )
        self._start(case, Path.cwd())

    @classmethod
    def from_case(cls, case: str | os.PathLike[str] | Table) -> Self:
        """The model of a case file or dict, with its loads and probes."""
        loaded, model = load_case(case), object.__new__(cls)
        model._start(loaded.case, loaded.base)
        return model

    def _start(self, case: Case, base: Path) -> None:
        mesh = load_mesh(case, base)
        case = case if isinstance(case.mesh, str) else case.model_copy(update={"mesh": mesh})
        vars(self).update(_case=case, _base=base, _mesh=mesh, _custom=())

    @cached_property
    def _built(self) -> Built:
        return build(self._case, self._mesh, self._base, self._custom)

    @cached_property
    def _job(self) -> "Job":
        """Analyses of one model share its assembly, factorisation and modes."""
        from fe_plugin.job import Job

        return Job(self._case, self._built)

    @property
    def _outcome(self) -> Any:
        """The model as plots take it."""
        from fe_plugin.outcomes import model_outcome

        return model_outcome(self._job.depiction)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in ("_built", "_job")}

    def __repr__(self) -> str:
        counts: dict[str, Any] = {"points": self._mesh.points, "lines": self._mesh.lines, "elements": self._custom}
        counts |= {table: getattr(self._case, table) for table in (*_ENTRIES, "loads", "probes")}
        parts = ", ".join(f"{name}: {len(items):,}" for name, items in counts.items() if len(items))
        return f"<Model of {self._mesh.name}; {parts}>"

    def _with(self, changed: dict[str, Any], custom: tuple[Element, ...] = ()) -> Self:
        model, case = object.__new__(type(self)), self._case.model_copy(update=changed)
        vars(model).update(_case=case, _base=self._base, _mesh=self._mesh, _custom=self._custom + custom)
        return model

    def _added(self, table: str, arguments: dict[str, Any]) -> Self:
        entries = getattr(self._case, table)
        where = entry_key(table, len(entries), arguments["name"])
        entry = validate(_ENTRIES[table], {key: item for key, item in arguments.items() if key != "self"}, where)
        if entry.name and any(other.name == entry.name for other in entries):
            raise InputError(f"{where}: the model already has an entry of this name. Choose another.")
        return self._with({table: (*entries, entry)})

    def _named(self, table: str, kind: Any, name: str, arguments: dict[str, Any]) -> Self:
        named = getattr(self._case, table)
        if not isinstance(name, str) or not name:
            raise InputError(f'{table}: the first argument is a name, as in .{table}("tip", on=...), not {name!r}.')
        if (name := plain(name)) in named:
            raise InputError(f"{table}.{name}: the model already has one of this name. Choose another.")
        data = {key: item for key, item in arguments.items() if key not in ("self", "name")}
        return self._with({table: {**named, name: validate(kind, data, f"{table}.{name}")}})

    def members(
        self,
        on: On,
        *,
        type: tables.MemberType | None = None,
        section: Section | Table | str | None = None,
        material: Material | Table | str | None = None,
        z_axis: ArrayLike | Table | None = None,
        roll: Value | None = None,
        rotary_inertia: bool | None = None,
        added_mass: Value | None = None,
        release_start: Dofs | None = None,
        release_end: Dofs | None = None,
        stiffness: float | Table | None = None,
        damping: float | Table | None = None,
        name: str | None = None,
    ) -> Self:
        """Say what the selected elements are. With `type` this replaces earlier calls; without, it amends them."""
        model = self._added("members", dict(locals()))
        for key, given, known in (
            ("section", section, self._case.sections),
            ("material", material, self._case.materials),
        ):
            if isinstance(given, str) and given not in known:
                fault = unknown(key, given, known) if known else f"give a {key.title()} or a dict, not a name."
                raise InputError(f"{entry_key('members', len(self._case.members), name)}.{key}: {fault}")
        return model

    def links(
        self,
        between: Sequence[On],
        *,
        stiffness: ByDof | None = None,
        damping: ByDof | None = None,
        axes: Mapping[str, ArrayLike] | None = None,
        name: str | None = None,
    ) -> Self:
        """Add a spring or dashpot between two nodes, which may coincide."""
        return self._added("links", locals())

    def constraints(
        self,
        on: On,
        *,
        type: tables.ConstraintType,
        center: ArrayLike | None = None,
        mass: float | None = None,
        inertia: ArrayLike | None = None,
        name: str | None = None,
    ) -> Self:
        """Make the selected nodes one rigid body, or a rigid floor at each of their levels."""
        return self._added("constraints", locals())

    def supports(
        self,
        on: On,
        *,
        fix: tables.Fix | Sequence[str] | None = None,
        stiffness: ByDof | None = None,
        damping: ByDof | None = None,
        axes: Mapping[str, ArrayLike] | None = None,
        name: str | None = None,
    ) -> Self:
        """Fix DOFs of the selected nodes, or tie them to the ground with springs and dashpots."""
        return self._added("supports", locals())

    def masses(
        self,
        on: On,
        *,
        mass: ArrayLike | None = None,
        total_mass: ArrayLike | None = None,
        inertia: ArrayLike | None = None,
        offset: ArrayLike | None = None,
        name: str | None = None,
    ) -> Self:
        """Add `mass` to each selected node, or share `total_mass` among them by tributary length."""
        return self._added("masses", locals())

    def loads(
        self,
        name: str,
        on: "On | None" = None,
        *,
        force: ArrayLike | None = None,
        moment: ArrayLike | None = None,
        total_force: ArrayLike | None = None,
        position: float | None = None,
        moving: Table | None = None,
        unbalance: Table | None = None,
        speed: float | None = None,
        line: ArrayLike | None = None,
        line_end: ArrayLike | None = None,
        local: bool | None = None,
        gravity: ArrayLike | None = None,
        displacement: ByDof | None = None,
        ground: ArrayLike | None = None,
        quantity: load_tables.GroundQuantity | None = None,
        history: Table | None = None,
        phase: float | None = None,
    ) -> Self:
        """Add a load, by whose `name` analyses refer to it."""
        return self._named("loads", load_tables.LoadTable, name, {**locals(), "history": _anchored(history)})

    def probes(
        self,
        name: str,
        on: On,
        *,
        quantity: load_tables.Quantity | None = None,
        position: float | None = None,
        relative_to: "On | None" = None,
    ) -> Self:
        """Record `quantity` (by default the displacement) at every step, at one node or along one member."""
        return self._named("probes", load_tables.ProbeTable, name, locals())

    def elements(self, custom: Element) -> Self:
        """Add elements of your own type: an instance of a subclass of `Element`."""
        used_nodes((custom,), len(self._mesh.points))
        return self._with({}, (copy.copy(custom),))


def _anchored(history: Any) -> Any:
    """The history with its file's path made absolute, so that a later change of folder does not matter."""
    from fe_io.text import resolve_path

    if isinstance(history, Mapping) and isinstance(file := history.get("file"), str | os.PathLike):
        return {**history, "file": resolve_path(os.fspath(file), Path.cwd())}
    return history
