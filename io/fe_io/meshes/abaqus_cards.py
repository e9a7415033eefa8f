"""The syntax of an Abaqus input deck: keywords with their options and data lines."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fe_io.errors import FileError
from fe_io.meshes.cells import Ints, spans
from fe_io.meshes.source import Source, parse_numbers, whole_numbers
from fe_io.text import read_text, resolve_path

_COMMENT = re.compile(r"\n[ \t]*\*\*.*")
# A keyword line that ends in a comma goes on, if the next line sets an option.
_KEYWORD = re.compile(r"\n[ \t]*\*((?:.*,[ \t]*\n(?=[ \t]*(?:[A-Za-z][\w ]*=|(?i:generate)\s)))*.*)")
_FIELD = re.compile(r'(?:"[^"]*"|[^,])+')
_PLAIN = bytes.maketrans(b",\tdD", b"  ee")
_MOST_INCLUDES = 10_000


@dataclass(frozen=True)
class Card:
    """A keyword in upper case with no spaces, its options with keys likewise, and its data lines."""

    keyword: str
    options: dict[str, str]
    data: str
    place: str
    source: Source

    def error(self, problem: str) -> FileError:
        return FileError(f"{self.source.name}, {self.place}, *{self.keyword}: {problem}")

    def option(self, key: str) -> str:
        if not self.options.get(key):
            raise self.error(f"{key}= is missing. Add it.")
        return self.options[key]

    def rows(self) -> tuple[NDArray[np.float64], Ints]:
        """All the numbers, and how many are on each line that has any. An empty field is zero."""
        text = re.sub(r",(?=[ \t]*,[ \t,]*[^\s,])", ",0", self.data).replace("−", "-").encode().translate(_PLAIN)
        values = parse_numbers(text, np.float64)
        characters = np.frombuffer(b"\n" + text + b"\n", np.uint8)
        filled = characters > 32
        starts = np.flatnonzero(filled[1:] & ~filled[:-1])
        if values is None or len(values) != len(starts):
            bad = next((line for line in text.split(b"\n") if parse_numbers(line, np.float64) is None), None)
            line = self.data.split("\n")[text.split(b"\n").index(bad)] if bad else self.data
            raise self.error(f"{line.strip()[:60]!r} is not a row of numbers. Correct it.")
        counts = np.diff(starts.searchsorted(np.flatnonzero(characters == 10)))
        return values, counts[counts > 0]

    def table(self, fewest: int, width: int) -> NDArray[np.float64]:
        """The first `width` numbers of each line, padded with zeros."""
        values, counts = self.rows()
        first = np.cumsum(counts) - counts
        if (counts < fewest).any():
            raise self.error(
                f"the row that begins with {values[first[counts < fewest][0]]:.15g} needs {fewest} numbers."
            )
        return padded(values, counts, width)

    def whole(self, values: NDArray[np.float64]) -> Ints:
        numbers = whole_numbers(values)
        if numbers is None:
            raise self.error("node and element numbers must be whole numbers.")
        return numbers


def padded(values: NDArray[np.float64], counts: Ints, width: int) -> NDArray[np.float64]:
    kept = np.minimum(counts, width)
    table = np.zeros((len(counts), width))
    table.ravel()[spans(np.arange(len(counts)) * width, kept)] = values[spans(np.cumsum(counts) - counts, kept)]
    return table


def fields(line: str) -> list[str]:
    return [field.strip() for field in _FIELD.findall(line) if field.strip()]


def read_cards(path: Path, source: Source) -> list[Card]:
    """The cards of a deck, with *INCLUDE and the INPUT= of nodes and elements resolved."""
    cards: list[Card] = []
    data: list[list[str]] = []
    for piece in _pieces(path, (), [], source):
        if isinstance(piece, Card):
            cards.append(piece)
            data.append([])
        elif data:
            data[-1].append(piece)
    return [replace(card, data="\n".join(parts)) for card, parts in zip(cards, data, strict=True)]


def _pieces(path: Path, parents: tuple[Path, ...], seen: list[Path], source: Source) -> Iterator[Card | str]:
    """Keywords, and the text between them."""
    seen.append(path)
    lead, *parts = _KEYWORD.split(_COMMENT.sub("\n", "\n" + read_text(path)))
    yield lead
    line = lead.count("\n")
    for head, data in zip(parts[::2], parts[1::2], strict=True):
        card = _card(head, f"line {line + 1}" + (f" of {path.name}" if parents else ""), source)
        line += 1 + head.count("\n") + data.count("\n")
        if card.keyword != "INCLUDE":
            yield card
        if card.keyword == "INCLUDE" or (card.keyword in ("NODE", "ELEMENT") and "INPUT" in card.options):
            included = _included(card, (*parents, path))
            if len(seen) > _MOST_INCLUDES or len(parents) > 50 or any(map(included.samefile, (*parents, path))):
                raise card.error(f"{included.name} includes itself, or the deck includes too many files.")
            yield from _pieces(included, (*parents, path), seen, source)
        yield data


def _included(card: Card, chain: tuple[Path, ...]) -> Path:
    """Abaqus looks beside the main deck; some programs write paths from the including file."""
    name = card.option("INPUT")
    for parent in (chain[0], chain[-1]):
        if (path := resolve_path(name, parent.parent)).is_file():
            return path
    raise card.error(f"the file {name!r} does not exist. Put it beside the deck, or correct the path.")


def _card(head: str, place: str, source: Source) -> Card:
    keyword, *options = fields(head.replace("\n", " ")) or [""]
    pairs = (option.partition("=") for option in options)
    settings = {"".join(key.split()).upper(): value.strip().strip('"') for key, _, value in pairs}
    return Card("".join(keyword.split()).upper(), settings, "", place, source)
