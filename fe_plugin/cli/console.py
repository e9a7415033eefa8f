"""Text, tables and progress bars on a terminal. Nothing here loads the solver."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

_MOST_ROWS = 200


def printable(text: str) -> str:
    """Users' names cannot steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def remark(kind: str, message: object) -> None:
    """A note, a warning or an error, on standard error."""
    print(f"{kind}: {printable(str(message))}", file=sys.stderr)


def print_table(columns: Mapping[str, Sequence[Any]], *, left: bool = False) -> None:
    cells = [[printable(title), *map(_text, values[:_MOST_ROWS])] for title, values in columns.items()]
    widths = [max(map(len, column)) for column in cells]
    for row in zip(*cells, strict=True):
        padded = (cell.ljust(width) if left else cell.rjust(width) for cell, width in zip(row, widths, strict=True))
        print(("  " + "  ".join(padded)).rstrip())
    if (more := max(map(len, columns.values()), default=0) - _MOST_ROWS) > 0:
        print(f"  ... and {more} more in summary.json")


def _text(value: Any) -> str:
    return f"{value:.7g}" if isinstance(value, float) else printable(str(value))


@contextmanager
def working(label: str) -> Iterator[Callable[[int, int], None] | None]:
    """A bar while the block runs, if standard error is a terminal. Yields `progress(done, total)`, or None."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import console, progress

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*columns, console=console.Console(stderr=True), transient=True, refresh_per_second=4) as bar:
        task = bar.add_task(printable(label), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
