"""From users' data to validated tables and back, with errors in plain words."""

import os
from collections.abc import Mapping
from typing import Any, TypeVar
from unicodedata import normalize

from pydantic import ValidationError

from fe_plugin.case.values import BRANCH, BadKey, Table
from fe_plugin.case.wording import entry_key, shown
from fe_plugin.core.errors import InputError

AnyTable = TypeVar("AnyTable", bound=Table)

_DEEPEST = 40
_MOST_ERRORS = 8
_VERBATIM = ("mesh", "file", "column", "array", "value")  # text that names something outside the case
_PHRASES = {
    "float_type": "must be a number.",
    "finite_number": "must be a finite number.",
    "int_type": "must be a whole number.",
    "bool_type": "must be true or false.",
    "string_type": "must be text in quotes.",
    "string_too_short": "cannot be empty.",
    "greater_than": "must be more than {gt:g}.",
    "greater_than_equal": "must be at least {ge:g}.",
    "less_than": "must be less than {lt:g}.",
    "less_than_equal": "must be at most {le:g}.",
    "too_short": "must have at least {min_length} in the list.",
    "too_long": "must have at most {max_length} in the list.",
    **dict.fromkeys(("tuple_type", "list_type"), "must be a list, in [ ]."),
    **dict.fromkeys(("dict_type", "model_type"), "must be a table, such as {{ key = value }}."),
}


def validate(kind: type[AnyTable], data: Any, where: str = "", file: str = "") -> AnyTable:
    """Validate `data`, which stands at the key `where` of `file`."""
    data = plain(data)
    try:
        return kind.model_validate(data)
    except ValidationError as failure:
        errors = failure.errors(include_url=False)
    # A list whose items fail is also reported as too short.
    inside = {error["loc"][:depth] for error in errors for depth in range(len(error["loc"]))}
    lines = list(dict.fromkeys(_worded(error, data, where) for error in errors if error["loc"] not in inside))
    if len(lines) == 1:
        raise InputError(f"{file}: {lines[0]}" if file else lines[0])
    more = [f"... and {len(lines) - _MOST_ERRORS:,} more."] if len(lines) > _MOST_ERRORS else []
    raise InputError("\n  ".join([f"{file or 'The input'} has {len(lines):,} errors:", *lines[:_MOST_ERRORS], *more]))


def plain(value: Any, depth: int = 0, verbatim: bool = False) -> Any:
    """`value` as dicts, lists and Python scalars. A key whose value is None counts as not given.

    Accents are composed, so that names which look alike are alike.
    """
    if hasattr(value, "tolist") and not isinstance(value, type):
        value = value.tolist()
    if isinstance(value, str) and not verbatim:
        return normalize("NFC", value)
    if isinstance(value, str | int | float):
        return value
    if depth > _DEEPEST:
        raise InputError(f"The case is nested more than {_DEEPEST} levels deep. Flatten its lists and tables.")
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(table := getattr(value, "_table", value), Table):
        keys = [key for key in type(table).model_fields if key in table.model_fields_set or key == "type"]
        value = {key: getattr(table, key) for key in keys}
    if isinstance(value, Mapping):
        given = {key: item for key, item in value.items() if item is not None}
        return {
            plain(key) if isinstance(key, str) else key: plain(item, depth + 1, key in _VERBATIM)
            for key, item in given.items()
        }
    if isinstance(value, list | tuple | range):
        return [plain(item, depth + 1, verbatim) for item in value]
    return value


def _worded(error: Mapping[str, Any], data: Any, where: str) -> str:
    steps = [step for step in error["loc"] if not str(step).startswith(BRANCH)]
    value, cause = error["input"], error.get("ctx", {}).get("error")
    if error["type"] == "missing":
        if isinstance(steps[-1], int):
            return f"{_key(steps[:-1], data, where)} = {shown(value)}: the list is too short."
        return f"{_key(steps, data, where)}: missing; it must be given."
    if isinstance(cause, BadKey):
        steps.append(cause.key)
        value = value.get(cause.key, {}) if isinstance(value, dict) else {}
    template = _PHRASES.get(error["type"])
    phrase = str(cause) if cause else template.format(**error.get("ctx", {})) if template else f"{error['msg']}."
    if isinstance(value, str) and error["type"] in ("float_type", "int_type", "bool_type"):
        phrase += " Write it without quotes, and without a unit or a formula."
    key = _key(steps, data, where) or "the case"
    is_table = isinstance(value, dict) or (isinstance(value, list) and any(isinstance(item, dict) for item in value))
    return f"{key}: {phrase}" if is_table else f"{key} = {shown(value)}: {phrase}"


def _key(steps: list[Any], data: Any, key: str) -> str:
    for step in steps:
        if isinstance(step, int) and isinstance(data, list) and step < len(data):
            data = data[step]
            name = data.get("name") if isinstance(data, dict) else None
            key = entry_key(key, step, name if isinstance(name, str) else None)
        elif isinstance(step, str):
            data = data.get(step) if isinstance(data, dict) else None
            key = f"{key}.{step}" if key else step
    return key
