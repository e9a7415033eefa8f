"""`sweep`."""

import sys
from pathlib import Path

from fe_plugin.cli.console import print_table
from fe_plugin.cli.terminal import Terminal
from fe_plugin.studies.cluster import connect
from fe_plugin.studies.driver import TABLE, run_plan
from fe_plugin.studies.plan import make_plan
from fe_plugin.studies.processes import Processes
from fe_plugin.studies.table import Columns, columns_of, remarks, require_success

_MOST_ROWS, _MOST_FIGURES, _WIDEST = 40, 4, 40


def run_sweep(case: Path, out: Path, jobs: int | None, scheduler: str | None) -> None:
    plan, terminal = make_plan(case), Terminal()

    def resumed(count: int) -> None:
        print(f"note: {count:,} of {len(plan.runs):,} runs were finished before, and are reused.", file=sys.stderr)

    workers = Processes(jobs) if scheduler is None else connect(scheduler, terminal.warning)
    with workers as executor, terminal.working(f"Sweeping {len(plan.runs):,} runs") as progress:
        rows = run_plan(plan, out, executor, jobs, progress, resumed)
    print_table(_preview(columns_of(plan, rows)))
    if len(rows) > _MOST_ROWS:
        print(f"  ... and {len(rows) - _MOST_ROWS:,} more")
    print(f"\n{sum(not row.message for row in rows):,} of {len(rows):,} runs succeeded. The table is {out / TABLE}")
    require_success(rows)
    for message in remarks(plan, rows):
        terminal.warning(message)


def _preview(columns: Columns) -> Columns:
    """The first rows, with the parameters, the status and a few figures: of each kind, the first or the largest."""
    titles = list(columns)
    kinds: dict[str, list[str]] = {}
    for title in titles[titles.index("warnings") + 1 :]:
        kinds.setdefault(title.rpartition(".")[0] if title.count(".") > 2 else title.rstrip("0123456789"), []).append(
            title
        )

    def size(title: str) -> float:
        return max(abs(value or 0) for value in columns[title])

    figures = [kind[0] if kind[0].endswith(".1") else max(kind, key=size) for kind in kinds.values()]
    shown = titles[: titles.index("status") + 1] + figures[:_MOST_FIGURES]
    return {title: [_short(value) for value in columns[title][:_MOST_ROWS]] for title in shown}


def _short(value: object) -> object:
    if isinstance(value, str) and len(value) > _WIDEST:
        return "..." + value[3 - _WIDEST :]
    return "" if value is None else value
