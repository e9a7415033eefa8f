"""Dotted keys: finding the place in a case that one means, and setting a value there."""

import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, get_args, get_origin

from fe_plugin.case.schema import Case
from fe_plugin.case.values import AnyCaseKeys, Table
from fe_plugin.case.wording import listed, shown, suggestion
from fe_plugin.core.errors import InputError

Place = tuple[str | int, ...]
# For each word that can come next: its step, and the types that the value there may have.
_Choices = dict[str, tuple[str | int, list[Any]]]

_UNSWEPT = {
    "sweep": "a sweep cannot sweep itself",
    "output": "a sweep writes only its table, so [output] has no effect",
}


def locate(key: str, data: Mapping[str, Any]) -> Place:
    """The place that `key` means in the case `data`. Names must exist; a key of the schema need not be written."""
    dead_ends: list[tuple[int, str]] = []
    places = list(dict.fromkeys(_walk(key, re.sub(r"(?<!\.)\[#", ".[#", key), data, [Case], (), dead_ends)))
    if not places:
        raise InputError(f"sweep: {shown(key, 200)} reaches nothing: {min(dead_ends)[1]}")
    if len(places) > 1:
        raise InputError(f"sweep: {shown(key, 200)} can be read in two ways. Put the name that has a dot in quotes.")
    if reason := _UNSWEPT.get(str(places[0][0])):
        raise InputError(f"sweep: {shown(key, 200)} cannot be swept: {reason}. Remove it.")
    return places[0]


def with_value(data: Any, place: Place, value: Any) -> Any:
    """A copy of `data` with `value` at `place`. What is not on the way there is shared."""
    if not place:
        return value
    step, rest = place[0], place[1:]
    if isinstance(step, str) and isinstance(data, dict | None):
        return {**(data or {}), step: with_value((data or {}).get(step), rest, value)}
    if isinstance(step, int) and isinstance(data, list) and step < len(data):
        return [*data[:step], with_value(data[step], rest, value), *data[step + 1 :]]
    raise InputError(f"sweep: one key sets {shown(data)}, which lacks the part that another key sets.")


def _walk(
    key: str, rest: str, data: Any, kinds: list[Any], place: Place, dead_ends: list[tuple[int, str]]
) -> Iterator[Place]:
    choices = _choices(data, kinds)
    for word, (step, inner) in choices.items():
        for spelt in (word, f'"{word}"', f"'{word}'"):
            if rest == spelt:
                yield (*place, step)
            elif rest.startswith(spelt + "."):
                part = data[step] if isinstance(data, list) else (data or {}).get(step)  # type: ignore[index]
                yield from _walk(key, rest[len(spelt) + 1 :], part, inner, (*place, step), dead_ends)
    dead_ends.append((len(rest), _dead_end(rest.partition(".")[0], data, choices)))


def _dead_end(word: str, data: Any, choices: _Choices) -> str:
    if not choices:
        held = "the case has nothing there" if data in (None, [], {}) else f"the case has {shown(data)} there"
        return f'there is no "{word}", as {held}. Write it in the case, or sweep the whole value.'
    words = [choice for choice in choices if choice.lower() not in choices or choice == choice.lower()]
    entries = isinstance(data, list) and isinstance(data[0], dict)
    remedy = " Give the entry a `name`, or count it from [#1]." * entries
    return f'there is no "{word}".{suggestion(word, words)} The choices there are {listed(words)}.{remedy}'


def _choices(data: Any, annotations: list[Any]) -> _Choices:
    kinds = [kind for annotation in annotations for kind in _alternatives(annotation)]
    if isinstance(data, list):
        return _items(data, [item for kind in kinds if get_origin(kind) in (tuple, list) for item in get_args(kind)])
    if not isinstance(data, dict | None):
        return {}
    written = {str(name): name for name in data or ()}
    values = [get_args(kind)[1] for kind in kinds if get_origin(kind) is dict]
    choices: _Choices = {word: (name, list(values)) for word, name in written.items()}
    for table in (kind for kind in kinds if isinstance(kind, type) and issubclass(kind, Table)):
        any_case = issubclass(table, AnyCaseKeys)
        for name, field in table.model_fields.items():
            step = next((word for word in written if any_case and word.lower() == name), name)
            for word in (name, name.upper()) if any_case else (name,):
                choices.setdefault(word, (step, []))[1].append(field.annotation)
    return choices


def _items(items: list[Any], kinds: list[Any]) -> _Choices:
    names = [item.get("name") if isinstance(item, dict) else None for item in items]
    words = [(name, k) for k, name in enumerate(names) if isinstance(name, str)]
    if len(items) == 3 and all(isinstance(item, int | float) for item in items):
        words += [(axis, k) for k, axis in enumerate("xyz")]
    return {word: (k, kinds) for word, k in [*words, *((f"[#{k + 1}]", k) for k in range(len(items)))]}


def _alternatives(annotation: Any) -> Iterator[Any]:
    origin = get_origin(annotation)
    if origin is None or origin in (dict, tuple, list):
        yield annotation
        return
    for inner in get_args(annotation)[: 1 if origin is Annotated else None]:
        yield from _alternatives(inner)
