"""The numbers of each drawn cell: material, section, added mass and spring rates."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fe_io.series import SECTION_SHAPES
from fe_plugin.case import shapes
from fe_plugin.case.assignment import NONE, Assignment
from fe_plugin.case.layout import Layout
from fe_plugin.case.schema import Case
from fe_plugin.case.tables import MaterialTable, SectionTable, SpringRates
from fe_plugin.case.values import LARGEST, FromArray, quoted
from fe_plugin.core.arrays import DOFS, Flags, Floats, Ints
from fe_plugin.core.errors import InputError
from fe_plugin.core.structure import BEAM, KINDS, RIGID, SPRING, TIMOSHENKO, TRUSS

DEFAULT_NU = 0.3
_MATERIAL = ("E", "G", "density", "loss_factor")


@dataclass(frozen=True, eq=False)
class Properties:
    columns: dict[str, Any]  # fields of Lines
    section_shape: Ints
    section_size: Floats


def properties(case: Case, layout: Layout, assigned: Assignment, turned: Flags, warnings: list[str]) -> Properties:
    """`turned` marks the cells that do not simply bend about local y in a plane."""
    count, kind = layout.drawn, assigned.kind
    _require_tables(layout, assigned)
    columns: dict[str, Any] = {name: np.zeros(count) for name in (*_MATERIAL, *shapes.PROPERTIES, "added_mass")}
    shape, size = np.zeros(count, np.intp), np.zeros((count, 4))
    if assigned.own_data and count:
        _own_data(layout, assigned, columns, warnings)
        _own_shapes(layout, shape, size)
    for index, entry, cells in assigned.giving("material"):
        material, where = _table(entry.material, case.materials, "material", assigned.where(index))
        _fill(columns, cells, _material(layout, material, cells, where, kind[cells] != RIGID))
    for index, entry, cells in assigned.giving("section"):
        section, where = _table(entry.section, case.sections, "section", assigned.where(index))
        numbers, dimensions = _section(layout, section, cells, where)
        _fill(columns, cells, numbers)
        shape[cells] = SECTION_SHAPES.index(section.shape or "none")
        size[cells] = np.column_stack(np.broadcast_arrays(*shapes.outline(dimensions)))
    for index, entry, cells in assigned.giving("added_mass"):
        columns["added_mass"][cells] = _read(layout, entry.added_mass, cells, f"{assigned.where(index)}.added_mass")
    _require_numbers(layout, assigned, columns, turned)
    _clear_unused(columns, kind)
    columns["circular"] = np.isin(shape, [SECTION_SHAPES.index("circle"), SECTION_SHAPES.index("pipe")])
    columns["rotary_inertia"] = kind == TIMOSHENKO
    for _, entry, cells in assigned.giving("rotary_inertia"):
        columns["rotary_inertia"][cells] = entry.rotary_inertia
    return Properties(columns | _spring_rates(layout, assigned), shape, size)


def _fill(columns: dict[str, Any], cells: Ints, numbers: dict[str, Any]) -> None:
    for name, values in numbers.items():
        columns[name][cells] = values


def _table(given: Any, named: dict[str, Any], key: str, entry: str) -> tuple[Any, str]:
    return (named[given], f"{key}s.{given}") if isinstance(given, str) else (given, f"{entry}.{key}")


def _read(layout: Layout, value: Any, cells: Ints, where: str, positive: Flags | bool = False) -> Any:
    """A number as it is (0 for none), or an array's checked values."""
    if not isinstance(value, FromArray):
        return value or 0.0
    values, what = layout.values(value, cells, where), f'{where}: the array "{value.array}"'
    layout.require((values >= 0) & (values <= LARGEST), values, cells, what, "a finite number that is not negative")
    layout.require((values > 0) | ~np.asarray(positive), values, cells, what, "more than 0")
    return values


def _material(layout: Layout, table: MaterialTable, cells: Ints, where: str, elastic: Flags) -> dict[str, Any]:
    numbers = {
        name: _read(layout, getattr(table, name), cells, f"{where}.{name}", elastic & (name == "E"))
        for name in _MATERIAL
    }
    if table.G is None:
        nu = layout.values(DEFAULT_NU if table.nu is None else table.nu, cells, f"{where}.nu")
        layout.require((nu > -1) & (nu <= 0.5), nu, cells, f"{where}.nu", "above -1 and at most 0.5")
        numbers["G"] = numbers["E"] / (2 * (1 + nu))
    return numbers


def _section(layout: Layout, table: SectionTable, cells: Ints, where: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """The section's numbers, 0 where it has none, and its dimensions."""
    size = {
        name: _read(layout, getattr(table, name), cells, f"{where}.{name}", True)
        for name in shapes.DIMENSIONS.get(table.shape or "", ())
    }
    for name, values in size.items():
        sane = np.asarray((values >= shapes.SMALLEST) & (values <= shapes.LARGEST))
        layout.require(sane, values, cells, f"{where}.{name}", shapes.IN_RANGE)
    for part, count, whole in shapes.FITS.get(table.shape or "", ()):
        small, large, _ = np.broadcast_arrays(size[part], size[whole], cells)
        if (count * small > large).any():
            bad = (count * small > large).argmax()
            fault = shapes.misfit(part, count, whole, small[bad], large[bad])
            raise InputError(f"{where}, for {layout.cell(cells[bad])}: {fault}")
    numbers = shapes.properties(table.shape, size) if table.shape else dict.fromkeys(shapes.PROPERTIES, 0.0)
    for key in table.given("I", *shapes.PROPERTIES):
        values = _read(layout, getattr(table, key), cells, f"{where}.{key}")
        numbers |= dict.fromkeys(("Iy", "Iz") if key == "I" else (key,), values)
    return numbers, size


def _own_data(layout: Layout, assigned: Assignment, columns: dict[str, Any], warnings: list[str]) -> None:
    mesh, cells = layout.picker.mesh, np.arange(layout.drawn)

    def arrays(*names: str) -> dict[str, Any]:
        return {name: FromArray(array=name) for name in names if name in mesh.cell_data}

    material = MaterialTable.model_construct(**arrays(*_MATERIAL, "nu"))
    section = SectionTable.model_construct(**arrays("A", "I", "Iy", "Iz", "J", "Wy", "Wz"))
    _fill(columns, cells, _material(layout, material, cells, mesh.name, np.ones(len(cells), bool)))
    _fill(columns, cells, _section(layout, section, cells, mesh.name)[0])
    columns["added_mass"][:] = _read(layout, arrays("added_mass").get("added_mass"), cells, mesh.name)
    if (shear := arrays("Ay", "Az")) and (assigned.kind == BEAM).any():
        warnings.append(
            f"The shear areas {quoted(shear)} of {mesh.name} are not used: a mesh's own beams are Euler-Bernoulli. "
            'To use them, add [[members]] with type = "timoshenko" and a section that reads the arrays.'
        )


def _own_shapes(layout: Layout, shape: Ints, size: Floats) -> None:
    """The outline of each section, if the mesh has it as model.vtu does: round sections have their stress elsewhere."""
    arrays, lines = layout.picker.mesh.cell_data, layout.numbering.source_line[: layout.drawn]
    codes, sizes = (arrays.get(name, np.zeros(0)) for name in ("section_shape", "section_size"))
    if (
        sizes.shape == (*codes.shape, 4)
        and sizes.dtype.kind == "f"
        and np.isin(codes, range(len(SECTION_SHAPES))).all()
    ):
        shape[:], size[:] = codes[lines], sizes[lines]


def _require_tables(layout: Layout, assigned: Assignment) -> None:
    has = {key: assigned.source[key] != NONE for key in ("section", "material")}
    needs = np.isin(assigned.kind, (TRUSS, BEAM, TIMOSHENKO)) | has["section"] | has["material"]
    for key in has:
        if not assigned.own_data and (lacking := needs & ~has[key]).any():
            cell = lacking.argmax()
            raise InputError(
                f"{assigned.where(assigned.source['type'][cell])}: {layout.cell(cell)} has no {key}. "
                f"Give this {KINDS[assigned.kind[cell]]} a `{key}`."
            )


def _require_numbers(layout: Layout, assigned: Assignment, columns: dict[str, Any], turned: Flags) -> None:
    kind = assigned.kind
    beam, shears = (kind == BEAM) | (kind == TIMOSHENKO), kind == TIMOSHENKO
    needs = {
        "A": beam | (kind == TRUSS),
        **{"Iy": beam, "Iz": beam & turned, "J": beam & turned, "Ay": shears & turned, "Az": shears},
        "G": shears | (beam & turned),
    }
    lacking = {name: need & ~(columns[name] > 0) for name, need in needs.items()}
    if not (bad := np.any(list(lacking.values()), axis=0)).any():
        return
    cell = bad.argmax()
    names = [name for name, lacks in lacking.items() if lacks[cell]]
    key = "material" if names == ["G"] else "section"
    index = assigned.source[key][cell]
    given = None if index == NONE else getattr(assigned.entries[index], key)
    where = f"{key}s.{given}" if isinstance(given, str) else assigned.where(index)
    hint = ""
    if set(names) <= {"Iz", "J", "Ay"}:
        in_plane = " It is turned by `roll` or `z_axis`, so it also bends about local z and twists."
        hint = in_plane if layout.settings.plane else " A model with a `plane` needs only what bends in that plane."
    raise InputError(
        f"{where}: {layout.cell(cell)} is a {KINDS[kind[cell]]}, and needs {quoted(names)} above 0 in its {key}.{hint}"
    )


def _clear_unused(columns: dict[str, Any], kind: Ints) -> None:
    beam = (kind == BEAM) | (kind == TIMOSHENKO)
    users = {
        **dict.fromkeys(("E", "G", "loss_factor"), kind != RIGID),
        **dict.fromkeys(("Iy", "Iz"), kind != TRUSS),
        **dict.fromkeys(("J", "Wy", "Wz"), beam),
        **dict.fromkeys(("Ay", "Az"), kind == TIMOSHENKO),
    }
    for name, uses in users.items():
        columns[name][~uses] = 0
    for name in "Wy", "Wz":
        columns[name][columns[name] == 0] = np.nan


def _spring_rates(layout: Layout, assigned: Assignment) -> dict[str, Floats]:
    rates = {key: np.zeros((layout.drawn, 6)) for key in ("stiffness", "damping")}
    for key, table in rates.items():
        for index, entry, cells in assigned.giving(key):
            given = getattr(entry, key)
            for dof, value in (dict(given) if isinstance(given, SpringRates) else {"ux": given}).items():
                table[cells, DOFS.index(dof)] = _read(layout, value, cells, f"{assigned.where(index)}.{key}")
    bare = (assigned.kind == SPRING) & (assigned.source["stiffness"] == NONE) & (assigned.source["damping"] == NONE)
    if bare.any():
        where = assigned.where(assigned.source["type"][bare.argmax()])
        raise InputError(f"{where}: {layout.cell(bare.argmax())} is a spring, and needs `stiffness` or `damping`.")
    return rates
