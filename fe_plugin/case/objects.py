"""Materials and sections as Python objects."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

from fe_plugin.case import shapes
from fe_plugin.case.properties import DEFAULT_NU
from fe_plugin.case.tables import MaterialTable, SectionTable, Shape
from fe_plugin.case.validation import plain, validate

Value: TypeAlias = float | Mapping[str, str]  # a number, or {"array": NAME} to read it from the mesh


def _call(name: str, table: Any) -> str:
    return f"{name}({', '.join(f'{key}={value!r}' for key, value in plain(table).items())})"


def _number(value: Any) -> float | None:
    return value if isinstance(value, float) else None


@dataclass(frozen=True, init=False, repr=False)
class Material:
    """A linear elastic material. An attribute is None if it is read from a mesh array."""

    _table: MaterialTable

    def __init__(
        self,
        *,
        E: Value,
        density: Value,
        nu: Value | None = None,
        G: Value | None = None,
        loss_factor: Value | None = None,
    ) -> None:
        """`density` is mass per volume, and may be 0. Give `nu` (0.3 by default) or `G`."""
        data = {"E": E, "nu": nu, "G": G, "density": density, "loss_factor": loss_factor}
        object.__setattr__(self, "_table", validate(MaterialTable, data, "Material"))

    def __repr__(self) -> str:
        return _call("Material", self)

    @property
    def E(self) -> float | None:
        return _number(self._table.E)

    @property
    def nu(self) -> float | None:
        if self._table.G is None:
            return DEFAULT_NU if self._table.nu is None else _number(self._table.nu)
        return self.E / (2 * self.G) - 1 if self.E and self.G else None

    @property
    def G(self) -> float | None:
        if self._table.G is not None:
            return _number(self._table.G)
        return self.E / (2 * (1 + self.nu)) if self.E and self.nu is not None else None

    @property
    def density(self) -> float | None:
        return _number(self._table.density)

    @property
    def loss_factor(self) -> float | None:
        return _number(self._table.loss_factor or 0.0)


class _Derived:
    """One of a section's numbers: as given, or else from its shape."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, section: "Section | None", owner: type | None = None) -> float | None:
        if section is None:
            return None
        table = section._table
        if given := table.given(self.name, *["I"] * (self.name in ("Iy", "Iz"))):
            return _number(getattr(table, given[0]))
        size = {key: _number(getattr(table, key)) for key in shapes.DIMENSIONS.get(table.shape or "", ())}
        if table.shape is None or self.name not in shapes.PROPERTIES or None in size.values():
            return None
        return float(shapes.properties(table.shape, size)[self.name])


@dataclass(frozen=True, init=False, repr=False)
class Section:
    """A cross-section, by its numbers or by a shape; a number overrides the shape's value.

    `height` lies along local z. The attributes give each number, or None if it is unknown or read from a mesh array.
    """

    _table: SectionTable

    A, Iy, Iz, J = _Derived(), _Derived(), _Derived(), _Derived()
    Ay, Az, Wy, Wz = _Derived(), _Derived(), _Derived(), _Derived()
    height, width, diameter = _Derived(), _Derived(), _Derived()
    thickness, web, flange = _Derived(), _Derived(), _Derived()

    def __init__(
        self,
        *,
        A: Value | None = None,
        I: Value | None = None,
        Iy: Value | None = None,
        Iz: Value | None = None,
        J: Value | None = None,
        Ay: Value | None = None,
        Az: Value | None = None,
        Wy: Value | None = None,
        Wz: Value | None = None,
        shape: Shape | None = None,
        height: Value | None = None,
        width: Value | None = None,
        diameter: Value | None = None,
        thickness: Value | None = None,
        web: Value | None = None,
        flange: Value | None = None,
    ) -> None:
        """`I` sets both `Iy` and `Iz`. `Ay` and `Az` are shear areas, and `Wy` and `Wz` section moduli."""
        data = {key: value for key, value in locals().items() if key != "self"}
        object.__setattr__(self, "_table", validate(SectionTable, data, "Section"))

    def __repr__(self) -> str:
        return _call("Section", self)

    @property
    def shape(self) -> Shape | None:
        return self._table.shape

    @classmethod
    def rectangle(cls, height: Value, width: Value, **numbers: Value) -> Self:
        return cls(shape="rectangle", height=height, width=width, **numbers)

    @classmethod
    def circle(cls, diameter: Value, **numbers: Value) -> Self:
        return cls(shape="circle", diameter=diameter, **numbers)

    @classmethod
    def pipe(cls, diameter: Value, thickness: Value, **numbers: Value) -> Self:
        """`diameter` is the outer one."""
        return cls(shape="pipe", diameter=diameter, thickness=thickness, **numbers)

    @classmethod
    def box(cls, height: Value, width: Value, thickness: Value, **numbers: Value) -> Self:
        """`height` and `width` are the outer ones."""
        return cls(shape="box", height=height, width=width, thickness=thickness, **numbers)

    @classmethod
    def i(cls, height: Value, width: Value, web: Value, flange: Value, **numbers: Value) -> Self:
        """`web` and `flange` are thicknesses."""
        return cls(shape="i", height=height, width=width, web=web, flange=flange, **numbers)
