"""Single files: atomic replacement, and strict JSON."""

import json
import math
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from fe_io.errors import FileError

FORMAT = 1
SUMMARY = "summary.json"
CASE = "case.json"
MODEL = "model.vtu"
# The model as solved, set aside when `check` writes another model.vtu over a run's.
SOLVED_MODEL = ".fe-plugin-model.vtu"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path that takes the place of `path` if the block ends without an error."""
    if path.is_dir():
        raise FileError(f"{path} is a folder. Give the name of a file.")
    make_folder(path.parent)
    scratch = path.with_name(f".fe-plugin-{os.urandom(6).hex()}{path.suffix}")
    try:
        yield scratch
        scratch.replace(path)
    except PermissionError as error:
        raise FileError(f"Cannot write {path}: {error.strerror}. Choose another place.") from error
    finally:
        scratch.unlink(missing_ok=True)


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError, FileNotFoundError, PermissionError) as error:
        raise FileError(f"Cannot use {path} as a folder: {error.strerror}. Choose another output folder.") from error


def plain(value: Any) -> Any:
    """`value` in JSON's own types, with None for NaN and infinity."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def write_json(path: Path, value: Any) -> None:
    path.write_text(json.dumps(plain(value), indent=1, allow_nan=False) + "\n", encoding="utf-8")


def read_json(path: Path) -> dict[str, Any]:
    try:
        value = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError) as error:
        raise FileError(f"Cannot read {path}: {error}. Run the case again into an empty folder.") from error
    if not isinstance(value, dict):
        raise FileError(f"{path} is not a file of fe-plugin. Run the case again into an empty folder.")
    return value


def read_summary(folder: Path) -> dict[str, Any]:
    """The folder's summary.json, if this version can read it."""
    path = folder / SUMMARY
    summary = read_json(path)
    require_known_format(summary, path)
    analyses = summary.get("analyses")
    if not isinstance(analyses, dict) or not all(isinstance(entry, dict) for entry in analyses.values()):
        raise FileError(f"{path} lists no analyses. Run the case again into an empty folder.")
    return summary


def require_known_format(content: Mapping[str, Any], path: Path) -> None:
    number = content.get("format")
    if not isinstance(number, int):
        raise FileError(f"{path} is not a file of fe-plugin: it has no format number. Choose another folder.")
    if number > FORMAT:
        raise FileError(f"{path} has format {number}, and this version reads up to format {FORMAT}. Upgrade fe-plugin.")
