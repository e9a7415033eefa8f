"""HTML from values. Everything is escaped unless it is `Html`, which only this module makes."""

import base64
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1f2937; max-width: 1040px; margin: 2.5em auto; padding: 0 1.5em; }
h1 { margin-bottom: 0; overflow-wrap: anywhere; }
h2 { border-bottom: 2px solid #1f2937; margin-top: 2.2em; padding-bottom: .2em; break-after: avoid; }
h3 { margin: 1.6em 0 .4em; break-after: avoid; }
nav a { display: inline-block; margin-right: 1.3em; color: #1d4ed8; text-decoration: none; }
.scroll { overflow-x: auto; margin: .6em 0; }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: .25em .7em; border-bottom: 1px solid #e5e7eb; text-align: left; vertical-align: top; }
thead th { background: #f3f4f6; vertical-align: bottom; }
tbody th { font-weight: 500; color: #4b5563; }
td .scroll { margin: -.25em -.7em; }
td tr:last-child > * { border-bottom: 0; }
.number { text-align: right; white-space: nowrap; }
.note { color: #6b7280; font-size: 13.5px; margin: .3em 0; }
.good, .warning, .bad { border-left: 4px solid; padding: .45em .9em; margin: .5em 0; white-space: pre-line; }
.good { border-color: #16a34a; background: #f0fdf4; }
.warning { border-color: #d97706; background: #fffbeb; }
.bad { border-color: #dc2626; background: #fef2f2; }
img { max-width: 100%; break-inside: avoid; }
.gallery { display: grid; grid-template-columns: 1fr 1fr; gap: .6em; margin: .8em 0; }
.gallery img { border: 1px solid #e5e7eb; box-sizing: border-box; }
.chart { width: 800px; display: block; margin: .8em 0; }
summary { cursor: pointer; color: #1d4ed8; }
@media print { body { margin: 0; font-size: 11px; } table { font-size: 10px; } nav { display: none; } }
"""
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_LONGEST_SHOWN, _LONGEST_LINE = 16, 100


@dataclass(frozen=True)
class Html:
    text: str = ""


def _source(value: Any) -> str:
    return value.text if isinstance(value, Html) else escape(words(value))


def words(value: Any, digits: int = 6) -> str:
    """A value as a reader would write it. A missing number is a dash."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value + 0:.{digits}g}"
    if isinstance(value, list | tuple):
        return ", ".join(_bracketed(item, digits) for item in value)
    if isinstance(value, Mapping):
        return ", ".join(f"{key} = {_bracketed(item, digits)}" for key, item in value.items())
    return str(value)


def _bracketed(value: Any, digits: int) -> str:
    pattern = "[{}]" if isinstance(value, list | tuple) else "{{{}}}" if isinstance(value, Mapping) else "{}"
    return pattern.format(words(value, digits))


def _cell(value: Any, digits: int) -> Html:
    """A short nested value on one line, and a long one as a table of its own."""
    text = words(value, digits)
    return join([text]) if len(text) <= _LONGEST_LINE else tree(value, digits)


def join(parts: Iterable[Any]) -> Html:
    return Html("".join(map(_source, parts)))


def tag(name: str, *content: Any, kind: str = "") -> Html:
    opening = f'{name} class="{kind}"' if kind else name
    return Html(f"<{opening}>{join(content).text}</{name}>")


def note(text: str) -> Html:
    return tag("p", text, kind="note")


def folded(label: str, content: Any) -> Html:
    return tag("details", tag("summary", label), content)


def image(png: bytes, description: str, kind: str = "") -> Html:
    data = base64.b64encode(png).decode()
    return Html(f'<img class="{kind}" alt="{escape(description)}" src="data:image/png;base64,{data}">')


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> Html:
    """Columns that hold only numbers are set to the right."""
    rows = list(rows)
    kinds = [
        "number" * all(isinstance(row[k], int | float | np.number | None) for row in rows) for k in range(len(header))
    ]

    def line(name: str, cells: Sequence[Any]) -> Html:
        return tag("tr", *(tag(name, cell, kind=kind) for cell, kind in zip(cells, kinds, strict=True)))

    body = tag("tbody", *(line("td", row) for row in rows))
    return tag("div", tag("table", tag("thead", line("th", header)), body), kind="scroll")


def tree(value: Any, digits: int = 6) -> Html:
    """Any JSON value: a table for a mapping or for a list of mappings, and words for the rest."""
    if isinstance(value, Mapping):
        rows = (tag("tr", tag("th", key), tag("td", _cell(item, digits))) for key, item in value.items())
        return tag("div", tag("table", tag("tbody", *rows)), kind="scroll")
    if isinstance(value, list) and value and all(isinstance(item, Mapping) for item in value):
        keys = list(dict.fromkeys(key for item in value for key in item))
        return table(keys, ([_cell(item.get(key, ""), digits) for key in keys] for item in value))
    if isinstance(value, list) and any(isinstance(item, Mapping) for item in value):
        return join(tag("div", tree(item, digits)) for item in value)
    if isinstance(value, list) and len(value) > _LONGEST_SHOWN:
        return folded(f"{len(value)} values", words(value, digits))
    return join([words(value, digits)])


def page(title: str, subtitle: str, sections: Sequence[tuple[str, Html]]) -> str:
    links = "".join(f'<a href="#part{k}">{escape(name)}</a>' for k, (name, _) in enumerate(sections))
    body = "\n".join(
        f'<section id="part{k}">{tag("h2", name).text}{content.text}</section>'
        for k, (name, content) in enumerate(sections)
    )
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">\n'
        f"{tag('title', title).text}<style>{_STYLE}</style></head>\n"
        f"<body>{tag('h1', title).text}{note(subtitle).text}<nav>{links}</nav>\n{body}\n</body></html>\n"
    )
