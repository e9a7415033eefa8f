"""Running `fe-plugin`, and the small cases that its tests share."""

import csv
import io
import json
import shutil
import sys
import tomllib
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import meshio
import numpy as np

from fe_plugin.cli import main

ROOT = Path(__file__).parents[2]
MESHES = ROOT / "tests/data/meshes"
PORTAL = ROOT / "tests/cli/portal.toml"
# Two posts 3 high and a girder 4 long, of a box 0.2 by 0.2 with walls of 0.008.
PORTAL_MASS = 7850 * 10 * (0.2**2 - 0.184**2)


class Done(NamedTuple):
    status: int
    out: str
    err: str


def command(*arguments):
    """Runs the command in this process, to save its start-up time."""
    out, err, status = io.StringIO(), io.StringIO(), 0
    line = ["fe-plugin", *map(str, arguments)]
    with (
        mock.patch.object(sys, "argv", line),
        mock.patch.dict("os.environ"),
        redirect_stdout(out),
        redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as stop:
            status = stop.code or 0
    return Done(status, out.getvalue(), err.getvalue())


def succeeds(*arguments):
    done = command(*arguments)
    assert done.status == 0, done.err
    return done


def refused(*arguments):
    """The message of a command whose input is wrong."""
    done = command(*arguments)
    assert done.status == 2, done.err
    assert "Traceback" not in done.err
    assert "error" not in done.out.replace("mesh error", "").replace("Equilibrium error", "")
    return done.err


def portal(**tables):
    """The portal frame's case as a dict, with these tables in place of its own."""
    return tomllib.loads(PORTAL.read_text(encoding="utf-8")) | {"mesh": str(MESHES / "clean_41.msh")} | tables


def copy_portal(folder):
    shutil.copyfile(MESHES / "clean_41.msh", folder / "portal.msh")
    return shutil.copyfile(PORTAL, folder / "portal.toml")


def saved(case, path="case.toml"):
    Path(path).write_text("".join(f"{_toml(key)} = {_toml(value)}\n" for key, value in case.items()), encoding="utf-8")
    return path


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_toml(key)} = {_toml(item)}" for key, item in value.items()) + "}"
    return f"[{', '.join(map(_toml, value))}]" if isinstance(value, list) else json.dumps(value)


def rod(count, point_data=None, cell_data=None):
    """A meshio mesh of `count` lines from 0 to 1 along x."""
    points, lines = np.outer(np.linspace(0, 1, count + 1), [1, 0, 0]), np.c_[:count, 1 : count + 1]
    return meshio.Mesh(points, [("line", lines)], point_data, {k: [v] for k, v in (cell_data or {}).items()})


def summary(folder):
    def not_strict(word):
        raise AssertionError(f"summary.json holds {word}")

    return json.loads(Path(folder, "summary.json").read_text(encoding="utf-8"), parse_constant=not_strict)


def columns(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    return dict(zip(header, np.array(rows, float).T, strict=True))


def files(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()
    }
