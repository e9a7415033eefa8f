"""The tables that describe the structure."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self, TypeAlias

from pydantic import Discriminator, model_validator

from fe_plugin.case import shapes
from fe_plugin.case.selectors import Selector
from fe_plugin.case.values import (
    BRANCH,
    AnyCaseKeys,
    BadKey,
    Count,
    Direction,
    Dofs,
    Flag,
    FromArray,
    Name,
    NotNegative,
    NotNegativeField,
    NumberField,
    OneOrThree,
    Positive,
    PositiveField,
    Rates,
    Table,
    Vector,
    about,
    any_case,
    branch,
    by_form,
    needed,
    off_at_zero,
    one_or_more,
    quoted,
)
from fe_plugin.core.arrays import DOFS

Plane: TypeAlias = Literal["xy", "xz", "yz"]
Up: TypeAlias = Literal["z", "y"]
MassMatrix: TypeAlias = Literal["consistent", "lumped"]
Shape: TypeAlias = Literal["rectangle", "circle", "pipe", "box", "i"]
MemberType: TypeAlias = Literal["truss", "beam", "timoshenko", "spring", "rigid"]
ConstraintType: TypeAlias = Literal["rigid", "diaphragm"]
Fix: TypeAlias = Literal["all", "pinned", "ux", "uy", "uz", "rx", "ry", "rz"]

_BEAMS = ("beam", "timoshenko")
_SOLIDS = ("truss", *_BEAMS, "rigid")
# The member types that use each key.
MEMBER_KEYS = {
    **dict.fromkeys(("section", "material", "added_mass"), _SOLIDS),
    **dict.fromkeys(("z_axis", "roll"), (*_SOLIDS, "spring")),
    **dict.fromkeys(("rotary_inertia", "release_start", "release_end"), _BEAMS),
    **dict.fromkeys(("stiffness", "damping"), ("spring",)),
}


class Settings(Table):
    """Choices for the whole model."""

    plane: Annotated[Plane, any_case(Plane)] | None = about("Keep the motion in this plane.")
    up: Annotated[Up, any_case(Up)] | None = about('The vertical axis: "y" in the plane "xy", else "z" by default.')
    mass: Annotated[MassMatrix, any_case(MassMatrix)] = about("The kind of mass matrix.", "consistent")
    subdivide: Count = about("Split every beam element into this many.", 1)
    merge: Annotated[Positive | None, off_at_zero(Positive)] = about("Join nodes that are closer than this distance.")

    @model_validator(mode="after")
    def _up_in_plane(self) -> Self:
        if self.plane and self.up and self.up != self.plane[1]:
            raise BadKey("up", f'in the plane "{self.plane}", up is "{self.plane[1]}". Remove `up`.')
        return self

    @property
    def up_axis(self) -> int:
        return 1 if self.plane == "xy" or self.up == "y" else 2

    @property
    def normal_axis(self) -> int | None:
        return None if self.plane is None else {"yz": 0, "xz": 1, "xy": 2}[self.plane]


class MaterialTable(Table):
    """A linear elastic material."""

    _other_words: ClassVar[Mapping[str, str]] = {
        **dict.fromkeys(("rho", "mass"), "density"),
        **dict.fromkeys(("young", "youngs_modulus", "modulus"), "E"),
        **dict.fromkeys(("poisson", "poissons_ratio", "v"), "nu"),
        **dict.fromkeys(("eta", "damping"), "loss_factor"),
    }

    E: PositiveField = needed("Young's modulus.")
    nu: NumberField | None = about("Poisson's ratio. Default: 0.3.")
    G: PositiveField | None = about("The shear modulus, in place of `nu`.")
    density: NotNegativeField = needed("Mass (not weight) per volume. It may be 0.")
    loss_factor: NotNegativeField | None = about("Structural damping, for analyses in the frequency domain.")

    @model_validator(mode="after")
    def _elastic(self) -> Self:
        self._at_most_one("nu", "G")
        if isinstance(self.nu, float) and not -1 < self.nu <= 0.5:
            raise BadKey("nu", "must be above -1 and at most 0.5. For a soft shear, give `G`.")
        return self


class SectionTable(Table):
    """A cross-section, by its numbers or by a shape. A number overrides the shape's value."""

    _other_words: ClassVar[Mapping[str, str]] = {
        **{"area": "A", "ix": "J", "ixx": "J", "it": "J", "type": "shape", "radius": "diameter", "d": "diameter"},
        **{"h": "height", "depth": "height", "b": "width", "t": "thickness", "tw": "web", "tf": "flange"},
    }

    shape: Annotated[Shape, any_case(Shape)] | None = about("The shape, whose dimensions give every number.")
    height: PositiveField | None = about("The outer size along local z.")
    width: PositiveField | None = about("The outer size along local y.")
    diameter: PositiveField | None = about("The outer diameter.")
    thickness: PositiveField | None = about("The wall of a pipe or a box.")
    web: PositiveField | None = about("The thickness of an I section's web.")
    flange: PositiveField | None = about("The thickness of an I section's flanges.")
    A: PositiveField | None = about("The area.")
    I: PositiveField | None = about("Both second moments of area.")
    Iy: PositiveField | None = about("The second moment of area about local y: the one that bends in a plane model.")
    Iz: PositiveField | None = about("The second moment of area about local z.")
    J: PositiveField | None = about("The torsion constant.")
    Ay: PositiveField | None = about("The shear area along local y.")
    Az: PositiveField | None = about("The shear area along local z.")
    Wy: PositiveField | None = about("The section modulus about local y.")
    Wz: PositiveField | None = about("The section modulus about local z.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self._at_most_one("I", "Iy")
        self._at_most_one("I", "Iz")
        every = ("height", "width", "diameter", "thickness", "web", "flange")
        if self.shape is None:
            self._refuse(every, f"is a dimension, so the section needs a `shape`: {quoted(shapes.DIMENSIONS, 'or')}.")
            self._at_least_one("A", "shape")
            return self
        used = shapes.DIMENSIONS[self.shape]
        self._refuse((key for key in every if key not in used), f'the shape "{self.shape}" has only {quoted(used)}.')
        self._require(used, f'the shape "{self.shape}"')
        sizes = {key: size for key in used if isinstance(size := getattr(self, key), float)}
        absurd = (key for key, size in sizes.items() if not shapes.SMALLEST <= size <= shapes.LARGEST)
        self._refuse(absurd, f"must be {shapes.IN_RANGE}.")
        for part, count, whole in shapes.FITS.get(self.shape, ()):
            if part in sizes and whole in sizes and count * sizes[part] > sizes[whole]:
                raise ValueError(shapes.misfit(part, count, whole, sizes[part], sizes[whole]))
        return self


class SpringRates(AnyCaseKeys):
    """Stiffness or damping by local degree of freedom."""

    ux: NotNegativeField | None = None
    uy: NotNegativeField | None = None
    uz: NotNegativeField | None = None
    rx: NotNegativeField | None = None
    ry: NotNegativeField | None = None
    rz: NotNegativeField | None = None


def _rate_form(value: Any) -> str:
    by_dof = isinstance(value, SpringRates) or (isinstance(value, dict) and "array" not in value)
    return BRANCH + ("dofs" if by_dof else "axial")


_Rate: TypeAlias = Annotated[
    Annotated[NotNegativeField, branch("axial")] | Annotated[SpringRates, branch("dofs")], Discriminator(_rate_form)
]
_Named: TypeAlias = Annotated[Name, branch("text")]
_Section: TypeAlias = Annotated[_Named | Annotated[SectionTable, branch("table")], by_form("text", "table")]
_Material: TypeAlias = Annotated[_Named | Annotated[MaterialTable, branch("table")], by_form("text", "table")]
_ZAxis: TypeAlias = Annotated[
    Annotated[Direction, branch("list")] | Annotated[FromArray, branch("table")], by_form("list", "table")
]


class Entry(Table):
    _other_words: ClassVar[Mapping[str, str]] = dict.fromkeys(("group", "groups", "nodes", "elements", "at"), "on")

    name: Name | None = about("A name for messages, and for [sweep] to reach this entry by.")


class Member(Entry):
    """What the selected elements are. With `type` it replaces earlier entries; without, it amends them."""

    on: Selector = needed("The elements.")
    type: Annotated[MemberType, any_case(MemberType)] | None = about("The kind of element.")
    section: _Section | None = about("The name of a section, or its table.")
    material: _Material | None = about("The name of a material, or its table.")
    z_axis: _ZAxis | None = about("Local z is as near to this direction as it can be.")
    roll: NumberField | None = about("Degrees by which local y and z are turned about x.")
    rotary_inertia: Flag | None = about("Include the sections' rotary inertia. Default: only for timoshenko.")
    added_mass: NotNegativeField | None = about("Mass per length, beside the section's own.")
    release_start: Dofs | None = about("The local DOFs that are free at each member's start.")
    release_end: Dofs | None = about("The local DOFs that are free at each member's end.")
    stiffness: _Rate | None = about("Of each spring element: a number (axial) or a table by local DOF.")
    damping: _Rate | None = about("Of each spring element's dashpot: a number (axial) or a table by local DOF.")

    @model_validator(mode="after")
    def _suits_type(self) -> Self:
        self._at_most_one("z_axis", "roll")
        self._at_least_one("type", *MEMBER_KEYS)
        for key in self.given(*MEMBER_KEYS):
            if self.type is not None and self.type not in MEMBER_KEYS[key] and getattr(self, key) not in ((), False):
                users = quoted(MEMBER_KEYS[key], "or")
                raise BadKey(key, f"a {self.type} member cannot have this; it is for {users}. Remove it.")
        return self


class Axes(Table):
    """Turned axes. x is taken as given, z is as near to the given one as it can be, and y = z × x."""

    x: Direction | None = about("The direction of x.")
    z: Direction | None = about("The direction of z.")

    @model_validator(mode="after")
    def _some(self) -> Self:
        self._at_least_one("x", "z")
        return self


class Link(Entry):
    """A spring or dashpot with no drawn line."""

    between: tuple[Selector, Selector] = needed("Two selectors of one node each. The nodes may coincide.")
    stiffness: Rates | None = about("Stiffness by DOF of `axes`.")
    damping: Rates | None = about("Damping by DOF of `axes`.")
    axes: Axes | None = about("The link's axes. Default: global.")

    @model_validator(mode="after")
    def _acts(self) -> Self:
        self._at_least_one("stiffness", "damping")
        return self


class Constraint(Entry):
    """Nodes that move together."""

    on: Selector = needed("The nodes.")
    type: Annotated[ConstraintType, any_case(ConstraintType)] = needed(
        '"rigid" for one body, or "diaphragm" for floors that are rigid in their plane.'
    )
    center: Vector | None = about("The centre of the body's mass. Default: the centroid of its nodes.")
    mass: NotNegative | None = about("The mass of the body, or of each floor.")
    inertia: OneOrThree | None = about("Moments of inertia about `center`.")


class Support(Entry):
    """Fixed or elastic supports. Entries on one node add up."""

    on: Selector = needed("The nodes.")
    fix: Annotated[tuple[Annotated[Fix, any_case(Fix)], ...], one_or_more(Fix)] | None = about(
        '"all", "pinned", or a list of DOFs.'
    )
    stiffness: Rates | None = about("Springs to the ground, by DOF.")
    damping: Rates | None = about("Dashpots to the ground, by DOF.")
    axes: Axes | None = about("The axes of a skew support. Default: global.")

    @model_validator(mode="after")
    def _holds(self) -> Self:
        if not (self.fix or self.elastic):
            raise ValueError('holds nothing. Give `fix` (such as "all" or "pinned"), `stiffness` or `damping`.')
        for key in self.given("stiffness", "damping"):
            if both := [DOFS[dof] for dof in self.fixed if getattr(self, key).six[dof]]:
                raise BadKey(key, f"has no effect on {quoted(both)}, which `fix` holds. List only the others in `fix`.")
        return self

    @property
    def fixed(self) -> list[int]:
        """The places in DOFS of what is fixed."""
        words = {"all": DOFS, "pinned": DOFS[:3]}
        return sorted({DOFS.index(dof) for word in self.fix or () for dof in words.get(word, (word,))})

    @property
    def elastic(self) -> bool:
        return self.stiffness is not None or self.damping is not None


class Mass(Entry):
    """Point masses. Entries add up."""

    on: Selector = needed("The nodes.")
    mass: OneOrThree | None = about("The mass on each node: a number, or three for x, y and z.")
    total_mass: OneOrThree | None = about("A mass that the nodes share by tributary length.")
    inertia: OneOrThree | None = about("Moments of inertia on each node, about the mass's own centre.")
    offset: Vector | None = about("From the node to the centre of the mass.")

    @model_validator(mode="after")
    def _weighs(self) -> Self:
        self._at_least_one("mass", "total_mass", "inertia")
        self._at_most_one("mass", "total_mass")
        return self
