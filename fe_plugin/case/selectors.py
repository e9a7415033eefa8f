"""How selectors are written."""

from typing import Annotated, Any, Self, TypeAlias

from pydantic import BeforeValidator, Field, model_validator

from fe_plugin.case.validation import validate
from fe_plugin.case.values import Name, Number, Positive, Table, Vector, about, branch, by_form, one_or_more

_FORMS = 'a group\'s name or number, "all", a place such as { at = [0, 0, 3] } or { z = 0 }, or a list of these'

_Value: TypeAlias = Annotated[
    Annotated[Number, branch("number")] | Annotated[str, branch("text")], by_form("number", "text")
]


class Place(Table):
    """Nodes or elements by position or by an array's value. Several keys must all hold."""

    at: Vector | None = about("The node at this point, or the elements through it.")
    x: Number | None = about("Everything in the plane with this x.")
    y: Number | None = about("Everything in the plane with this y.")
    z: Number | None = about("Everything in the plane with this z.")
    box: tuple[Vector, Vector] | None = about("Everything inside the box with these two opposite corners.")
    array: Name | None = about("A cell or point array of the mesh.")
    value: Annotated[tuple[_Value, ...], Field(min_length=1), one_or_more(float | str)] | None = about(
        "The value, or values, that `array` must have."
    )
    all_of: "Annotated[tuple[Selector, ...], Field(min_length=1)] | None" = about("What all these selectors pick.")
    tolerance: Positive | None = about("How far from the place a node may be. Default: 1e-6 of the model's size.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.value is not None:
            self._require(["array"], "`value`")
        self._at_least_one("at", "x", "y", "z", "box", "array", "all_of")
        if self.array is not None:
            self._require(["value"], "`array`")
        if not self.given("at", "x", "y", "z", "box", "all_of"):
            self._refuse(["tolerance"], "applies to places, and this selector has none. Remove it.")
        return self


def _checked(value: Any) -> Any:
    if isinstance(value, list | tuple):
        parts = [_checked(part) for part in value]
        if not parts:
            raise ValueError(f"is empty. It must be {_FORMS}.")
        return [item for part in parts for item in (part if isinstance(part, list) else [part])]
    if isinstance(value, bool) or not isinstance(value, str | int | dict | Place):
        raise ValueError(f"must be {_FORMS}.")
    return value


_Text: TypeAlias = Annotated[Name, branch("text")]
_Number: TypeAlias = Annotated[int, branch("number")]
_Place: TypeAlias = Annotated[Place, branch("table")]
_Single: TypeAlias = Annotated[_Text | _Number | _Place, by_form("text", "number", "table")]
Selector: TypeAlias = Annotated[
    _Text | _Number | _Place | Annotated[tuple[_Single, ...], branch("list")],
    by_form("text", "number", "table", "list"),
    BeforeValidator(_checked),
]


class _Selection(Table):
    on: Selector


def parse_selector(selector: Any, where: str) -> Selector:
    """Validate a selector that stands at the key `where`."""
    return validate(_Selection, {"on": selector}, where.removesuffix(".on")).on
