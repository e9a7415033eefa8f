"""The rows of a sweep as its table, and what should be said about them."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from fe_plugin.core.errors import InputError
from fe_plugin.studies.plan import Plan
from fe_plugin.studies.task import Row

Columns = dict[str, list[Any]]


def columns_of(plan: Plan, rows: Sequence[Row | None]) -> Columns:
    """A run with no row yet is pending. A figure that a run lacks is None."""
    columns: Columns = {"run": list(range(1, len(rows) + 1))}
    for k, (key, values) in enumerate(plan.values.items()):
        cells = [_cell(value, number) for number, value in enumerate(values, 1)]
        columns[key] = [cells[run.choice[k]] for run in plan.runs]
    columns["status"] = ["pending" if row is None else "failed" if row.message else "ok" for row in rows]
    columns["message"] = [_one_line(row.message) if row else "" for row in rows]
    columns["warnings"] = [_one_line(" | ".join(row.warnings)) if row else "" for row in rows]
    figures = [row.figures if row else {} for row in rows]
    ends: dict[str, dict[str, Any]] = {}
    for found in figures:
        for group, part in found.items():
            ends.setdefault(group, {}).update(part)
    for group, part in ends.items():
        for end in part:
            title = group + end
            while title in columns:
                title += "'"
            columns[title] = [found.get(group, {}).get(end) for found in figures]
    return columns


def _cell(value: Any, number: int) -> Any:
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False, default=str)
    if hasattr(value, "points"):
        return f"<mesh object {number}>"
    return value if isinstance(value, str | int | float) else str(value)


def _one_line(text: str) -> str:
    return " ".join(line.strip() for line in text.splitlines())


def require_success(rows: Sequence[Row]) -> None:
    """Raise the first error if every run failed."""
    if all(row.message for row in rows):
        kind = InputError if all(row.wrong_input for row in rows) else ChildProcessError
        number = next((k for k, row in enumerate(rows) if not row.wrong_input), 0)
        raise kind(f"Every run of the sweep failed. Run {number + 1}: {rows[number].message}")


def remarks(plan: Plan, rows: Sequence[Row]) -> Iterator[str]:
    """Warnings about a finished sweep."""
    if failed := [k for k, row in enumerate(rows) if row.message]:
        first = f"Run {failed[0] + 1}: {rows[failed[0]].message}"
        yield f"{len(failed):,} of {len(rows):,} runs failed; the column `message` says why. {first}"
    if warned := [k for k, row in enumerate(rows) if row.warnings]:
        first = f"Run {warned[0] + 1}: {rows[warned[0]].warnings[0]}"
        yield f"{len(warned):,} of {len(rows):,} runs have warnings, in the column `warnings`. {first}"
    if all(len(row.figures) < 2 for row in rows):
        yield "The table has no figure but the mass. Add [probes.NAME] for the results to compare."
        return
    for k, key in enumerate(plan.values):
        if _changes_nothing(plan, rows, k):
            yield f'"{key}" changes no figure of the table. Check that the case uses it, and that a probe sees it.'


def _changes_nothing(plan: Plan, rows: Sequence[Row], k: int) -> bool:
    first: dict[tuple[int, ...], Row] = {}
    for run, row in zip(plan.runs, rows, strict=True):
        other = first.setdefault(run.choice[:k] + run.choice[k + 1 :], row)
        if (other.figures, other.message) != (row.figures, row.message):
            return False
    return len(first) < len(rows)
