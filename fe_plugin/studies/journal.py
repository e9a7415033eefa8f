"""The rows that have been finished in a folder, by their runs' fingerprints, so that a sweep can resume."""

import json
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from fe_plugin.studies.task import Row

JOURNAL = ".fe-plugin-sweep.jsonl"


def recall(folder: Path, wanted: Collection[str]) -> dict[str, Row]:
    """A line that a kill or a full disk cut short is skipped."""
    rows: dict[str, Row] = {}
    with suppress(FileNotFoundError), (folder / JOURNAL).open("rb") as file:
        for line in file:
            with suppress(ValueError, TypeError, KeyError):
                entry = json.loads(line)
                if entry["fingerprint"] in wanted:
                    rows[entry["fingerprint"]] = Row(dict(entry["figures"]), tuple(entry["warnings"]))
    return rows


def remember(folder: Path, fingerprint: str, row: Row) -> None:
    """An entry starts its line, so that it never joins one that was cut short."""
    entry = {"fingerprint": fingerprint, "figures": row.figures, "warnings": row.warnings}
    with (folder / JOURNAL).open("a", encoding="ascii") as file:
        file.write("\n" + json.dumps(entry))
