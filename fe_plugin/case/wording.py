"""Pieces of messages."""

import json
from collections.abc import Iterable
from typing import Any


def shown(value: Any, width: int = 70) -> str:
    """A value much as TOML spells it, cut to `width`."""
    text = _spelled(value)
    return text if len(text) <= width else text[: width - 3] + "..."


def _spelled(value: Any) -> str:
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_spelled, value[:30])) + "]"
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_spelled(item)}" for key, item in value.items()) + " }"
    return str(value)


def listed(items: Iterable[Any], last: str = "and", most: int = 30) -> str:
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    if len(words) < 2:
        return words[0] if words else "none"
    return f"{', '.join(words[:-1])} {last} {words[-1]}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The sentence that offers the choice nearest to `word`, with a space before it; empty if none is near."""
    from difflib import get_close_matches

    by_lower = {choice.lower(): choice for choice in choices}
    near = get_close_matches(word.lower()[:200], by_lower, 1, 0.6)
    return f" Did you mean `{by_lower[near[0]]}`?" if near else ""


def place(point: Iterable[float], noise: float = 0.0) -> str:
    """Coordinates, with those below `noise` as 0."""
    return "(" + ", ".join(f"{x:.7g}" if abs(x) > noise else "0" for x in point) + ")"


def entry_key(table: str, index: int, name: str | None = None) -> str:
    """The key of a [[table]] entry: by its name, or by its place counted from 1."""
    return f"{table}.{name}" if name else f"{table}[#{index + 1}]"
