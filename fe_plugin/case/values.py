"""The kinds of value that case tables hold, and the base of every table."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, ClassVar, Literal, Self, TypeAlias, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    model_validator,
)

from fe_plugin.case.wording import listed, suggestion
from fe_plugin.core.arrays import DOFS

BRANCH = "\0"  # starts the tag of a union's branch, which messages leave out of a key
LARGEST = 1e60  # products of a few numbers stay finite


class BadKey(ValueError):
    """A fault in one key of the table that is being validated."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


class Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    _other_words: ClassVar[Mapping[str, str]] = {}  # keys that users try, with the keys that they mean

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        data = cls._prepared(data)
        keys = cls.__pydantic_fields__
        for key in data:
            if key not in keys:
                hint = suggestion(cls._other_words.get(str(key).lower(), str(key)), keys)
                raise BadKey(str(key), f"unknown key.{hint} The keys here are {listed(keys)}.")
        return data

    @classmethod
    def _prepared(cls, data: dict[str, Any]) -> dict[str, Any]:
        return data

    def given(self, *keys: str) -> list[str]:
        """Those of `keys` that the user wrote."""
        return [key for key in keys if key in self.model_fields_set and getattr(self, key) is not None]

    def _at_most_one(self, *keys: str) -> None:
        if len(given := self.given(*keys)) > 1:
            raise ValueError(f"{quoted(given)} cannot be given together. Keep one of them.")

    def _at_least_one(self, *keys: str) -> None:
        if not self.given(*keys):
            raise ValueError(f"needs {quoted(keys, 'or')}.")

    def _exactly_one(self, *keys: str) -> None:
        self._at_least_one(*keys)
        self._at_most_one(*keys)

    def _require(self, keys: Iterable[str], user: str) -> None:
        for key in keys:
            if getattr(self, key) is None:
                raise BadKey(key, f"missing; {user} needs it.")

    def _refuse(self, keys: Iterable[str], reason: str) -> None:
        for key in self.given(*keys):
            raise BadKey(key, reason)


def quoted(keys: Iterable[str], last: str = "and") -> str:
    return listed((f"`{key}`" for key in keys), last)


def about(description: str, default: Any = None) -> Any:
    """An optional field."""
    return Field(default, description=description)


def needed(description: str) -> Any:
    """A field that must be given."""
    return Field(description=description)


def branch(name: str) -> Tag:
    return Tag(BRANCH + name)


def _form(value: Any) -> str:
    if isinstance(value, dict | Table):
        return "table"
    return "list" if isinstance(value, list | tuple) else "text" if isinstance(value, str) else "number"


def by_form(*forms: str) -> Discriminator:
    """Pick the branch named for a value's form (number, text, list or table); any other form goes to the first."""
    return Discriminator(lambda value: BRANCH + (_form(value) if _form(value) in forms else forms[0]))


def spelling(text: str) -> str:
    """A keyword without regard to letter case, or to what stands between its words."""
    return text.strip().lower().replace("-", "_").replace(" ", "_").replace("/", "_")


def one_of(value: Any, words: Iterable[str]) -> str:
    by_spelling = {spelling(word): word for word in words}
    if isinstance(value, str) and spelling(value) in by_spelling:
        return by_spelling[spelling(value)]
    choices = listed((f'"{word}"' for word in by_spelling.values()), "or")
    raise ValueError(f"must be {choices}.{suggestion(str(value), by_spelling.values())}")


def any_case(literal: Any) -> BeforeValidator:
    return BeforeValidator(lambda value: one_of(value, get_args(literal)))


def one_or_more(item: Any) -> BeforeValidator:
    """Take a single item as a list of one."""
    return BeforeValidator(
        lambda value: value if isinstance(value, list | tuple) else [value], json_schema_input_type=item | list[item]
    )


def off_at_zero(item: Any) -> BeforeValidator:
    """Take 0 as if the key were not given."""
    return BeforeValidator(
        lambda value: None if value == 0 and value is not False else value, json_schema_input_type=item | Literal[0]
    )


def _of_length(*lengths: int, form: str) -> BeforeValidator:
    def check(value: Any) -> Any:
        if isinstance(value, list | tuple) and len(value) in lengths:
            return value
        too_long = isinstance(value, list) and len(value) > max(lengths)
        raise ValueError(f"must be {form}." + " Write decimals with a point, not a comma." * too_long)

    return BeforeValidator(check)


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _not_zero(vector: tuple[float, ...]) -> tuple[float, ...]:
    if max(map(abs, vector)) < 1 / LARGEST:
        raise ValueError("a direction cannot be zero.")
    return vector


def _named_direction(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    word = value.strip().lower()
    if word.removeprefix("-").removeprefix("+") not in ("x", "y", "z"):
        raise ValueError('must be three numbers, [x, y, z], or "x", "y" or "z".')
    return [(-1.0 if word[0] == "-" else 1.0) if word[-1] == axis else 0.0 for axis in "xyz"]


Number: TypeAlias = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-LARGEST, le=LARGEST)]
Positive: TypeAlias = Annotated[float, Field(strict=True, allow_inf_nan=False, gt=0, le=LARGEST)]
NotNegative: TypeAlias = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=LARGEST)]
Fraction: TypeAlias = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=1)]
Count: TypeAlias = Annotated[int, Field(strict=True, ge=1, le=10**15), BeforeValidator(_whole)]
Flag: TypeAlias = Annotated[bool, Field(strict=True)]
Name: TypeAlias = Annotated[str, Field(strict=True, min_length=1)]

_THREE = _of_length(3, form="three numbers, [x, y, z], in a plane model too")
Vector: TypeAlias = Annotated[tuple[Number, Number, Number], _THREE]
Pair: TypeAlias = Annotated[tuple[Number, Number], _of_length(2, form="two numbers")]
Motion: TypeAlias = Annotated[tuple[Number, ...], _of_length(3, 6, form="three numbers, or six with the rotations")]
Direction: TypeAlias = Annotated[
    Vector,
    AfterValidator(_not_zero),
    BeforeValidator(_named_direction, json_schema_input_type=Vector | Literal["x", "y", "z", "-x", "-y", "-z"]),
]
OneOrThree: TypeAlias = Annotated[
    Annotated[NotNegative, branch("number")]
    | Annotated[tuple[NotNegative, NotNegative, NotNegative], _THREE, branch("list")],
    by_form("number", "list"),
]

DofName: TypeAlias = Literal["ux", "uy", "uz", "rx", "ry", "rz"]
Dof: TypeAlias = Annotated[DofName, any_case(DofName)]
Dofs: TypeAlias = Annotated[tuple[Dof, ...], one_or_more(DofName)]


class FromArray(Table):
    """A value for each element, read from the mesh."""

    array: Name = needed("The name of a cell array of the mesh.")


_ARRAY = branch("table")
_OR_ARRAY = by_form("number", "table")
NumberField: TypeAlias = Annotated[Annotated[Number, branch("number")] | Annotated[FromArray, _ARRAY], _OR_ARRAY]
PositiveField: TypeAlias = Annotated[Annotated[Positive, branch("number")] | Annotated[FromArray, _ARRAY], _OR_ARRAY]
NotNegativeField: TypeAlias = Annotated[
    Annotated[NotNegative, branch("number")] | Annotated[FromArray, _ARRAY], _OR_ARRAY
]


class AnyCaseKeys(Table):
    """A table whose keys are keywords."""

    @classmethod
    def _prepared(cls, data: dict[str, Any]) -> dict[str, Any]:
        lowered = {str(key).lower(): value for key, value in data.items()}
        if len(lowered) < len(data):
            raise ValueError("has a key twice, in different letter cases.")
        return lowered


class ByDof(AnyCaseKeys):
    """Numbers by degree of freedom."""

    ux: Number | None = None
    uy: Number | None = None
    uz: Number | None = None
    rx: Number | None = None
    ry: Number | None = None
    rz: Number | None = None

    @model_validator(mode="before")
    @classmethod
    def _is_table(cls, data: Any) -> Any:
        if not isinstance(data, dict | ByDof) or not data:
            raise ValueError("must be a table by DOF, such as { ux = 1e6, rz = 2e3 }.")
        return data

    @property
    def six(self) -> tuple[float, ...]:
        return tuple(getattr(self, dof) or 0.0 for dof in DOFS)


class Rates(ByDof):
    """Stiffness or damping by degree of freedom."""

    @model_validator(mode="after")
    def _not_negative(self) -> Self:
        self._refuse((dof for dof, rate in zip(DOFS, self.six, strict=True) if rate < 0), "cannot be negative.")
        return self
