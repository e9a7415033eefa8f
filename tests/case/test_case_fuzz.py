"""Seeded damage to a case that uses every table ends in a model or an InputError."""

import copy
import os
import random

import numpy as np
import pytest

from fe_plugin.case.build import build
from fe_plugin.case.contacts import crossings
from fe_plugin.case.read import load_case
from fe_plugin.case.toml_text import parse_toml
from fe_plugin.core.errors import InputError
from support.cases import STEEL, line_mesh, portal
from support.models import at

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "400"))
MESH = portal(cell_data={"h": np.linspace(0.1, 0.2, 6), "s": list("aabbcc")}, point_data={"p": np.arange(7)})
CASE = {
    "mesh": "m.msh",
    "model": {"merge": 1e-6, "subdivide": 2, "up": "z"},
    "materials": {"steel": STEEL},
    "sections": {"post": {"shape": "i", "height": {"array": "h"}, "width": 0.1, "web": 0.01, "flange": 0.01}},
    "members": [
        {"on": "all", "type": "beam", "section": "post", "material": "steel", "roll": 10},
        {"on": "girder", "release_end": ["ry"], "z_axis": [0, 1, 1]},
        {"on": {"array": "s", "value": "c"}, "type": "spring", "stiffness": {"ux": 1}},
    ],
    "links": [{"name": "pad", "between": ["corner", at(4)], "damping": {"ux": 1}, "axes": {"x": [1, 1, 0]}}],
    "constraints": [{"on": {"z": 3}, "type": "diaphragm", "mass": 1, "inertia": 1, "center": [0, 0, 0]}],
    "supports": [{"on": "base", "fix": "pinned", "stiffness": {"rx": 1}, "axes": {"z": [0, 1, 1]}}],
    "masses": [{"on": {"box": [[0, 0, 0], [2, 1, 3]], "tolerance": 0.1}, "total_mass": 1, "offset": [0, 0, 1]}],
    "loads": {
        "a": {"on": "girder", "line": [0, 0, 1], "line_end": [0, 0, 2], "local": True},
        "b": {"on": "girder", "force": [0, 0, 1], "moving": {"start": [0, 0, 3], "speed": 1}},
        "c": {"ground": [1, 0, 0], "history": {"points": [[0, 0], [1, 1]]}},
        "d": {"on": "base", "displacement": {"uz": 1}, "history": {"shape": "half_sine", "duration": 1}},
        "e": {"on": [2], "force": [1, 0, 0], "position": 0.5},
        "f": {"on": "corner", "unbalance": {"mass_radius": 1, "axis": "y"}},
    },
    "probes": {
        "p": {"on": {"all_of": ["girder", at(1, 0, 3)]}, "quantity": "stress"},
        "q": {"on": "corner", "relative_to": {"array": "p", "value": 0}},
    },
    "analyses": {
        "t": {"type": "transient", "dt": 1, "duration": 2, "modes": 2, "loads": "a", "damping": {"ratio": [0.1]}},
        "s": {"type": "spectrum", "modes": 2, "spectrum": {"period": [1], "acceleration": [1]}, "directions": {"x": 1}},
    },
    "sweep": {"model.subdivide": [1, 2]},
}
ODD = [
    None,
    True,
    0,
    -1,
    1,
    3,
    0.5,
    1e-300,
    1e59,
    10**400,
    float("nan"),
    "",
    "all",
    "pad",
    "xz",
    "rigid",
    "truss",
    [],
    {},
    [[]],
]


def slots(data):
    for key in data if isinstance(data, dict) else range(len(data)):
        yield data, key
        if isinstance(data[key], dict | list):
            yield from slots(data[key])


def outcome(data, mesh):
    try:
        loaded = load_case(data)
        model = build(loaded.case, mesh, loaded.base)
    except InputError as error:
        assert "\0" not in str(error)
        return "refused"
    axes = model.structure.lines.axes
    np.testing.assert_allclose(axes @ axes.transpose(0, 2, 1), np.broadcast_to(np.eye(3), axes.shape), atol=1e-9)
    crossings(model)
    return "built"


def test_damaged_cases():
    rng, outcomes = random.Random(1), set()
    keys, values = zip(*((key, parent[key]) for parent, key in slots(CASE) if isinstance(key, str)), strict=True)
    assert outcome(CASE, MESH) == "built"
    for _ in range(ROUNDS):
        data = copy.deepcopy(CASE)
        for _ in range(rng.choice([1, 1, 2])):
            parent, key = rng.choice(list(slots(data)))
            move = rng.random()
            if move < 0.2:
                del parent[key]
            else:
                key = rng.choice(keys) if move < 0.3 and isinstance(parent, dict) else key
                parent[key] = copy.deepcopy(rng.choice(rng.choice([ODD, ODD, values])))
        outcomes.add(outcome(data, MESH))
    assert outcomes == {"built", "refused"}


def test_random_selectors_on_tangled_meshes():
    rng, outcomes = np.random.default_rng(2), set()

    def selector(depth=0):
        point = rng.integers(0, 2, 3).tolist()
        simple = ["all", "all", "a", "b", at(*point), {"z": point[2]}, {"box": [point, [2, 2, 2]]}]
        choice = rng.integers(len(simple) + 2 * (depth < 2))
        parts = [selector(depth + 1) for _ in range(2)] if choice >= len(simple) else []
        return [*simple, parts, {"all_of": parts}][choice]

    for _ in range(ROUNDS):
        lines = [rng.choice(7, 2, replace=rng.random() < 0.05) for _ in range(rng.integers(1, 7))]
        mesh = line_mesh(
            rng.integers(0, 3, (7, 3)) * [1, rng.integers(2), 1], lines, {"a": [0]}, {"b": [rng.integers(7)]}
        )
        data = {"mesh": "m.msh", "model": {"merge": [None, 0.1][rng.integers(2)]}}
        data["members"] = [
            {"on": "all", "type": "beam", "section": {"shape": "circle", "diameter": 0.1}, "material": STEEL}
        ]
        table = ["members", "links", "constraints", "supports", "masses", "loads", "probes"][rng.integers(7)]
        entries = list(CASE[table].values()) if table in ("loads", "probes") else CASE[table]
        entry = dict(entries[rng.integers(len(entries))])
        entry |= {"between": [selector(), selector()]} if table == "links" else {"on": selector()}
        entry.pop("relative_to", None)
        data[table] = {"x": entry} if table in ("loads", "probes") else [*data.get(table, []), entry]
        outcomes.add(outcome(data, mesh))
    assert outcomes == {"built", "refused"}


def test_damaged_text():
    text = 'mesh = "a\\b.msh"\n[materials.steel] # note\nE = 2.1e11\n[[supports]]\non = { at = [0, 0.5, -3] }\n'
    rng, outcomes = random.Random(3), set()
    for _ in range(ROUNDS):
        letters = list(text)
        for _ in range(rng.randint(1, 3)):
            letters[rng.randrange(len(letters))] = rng.choice(["", *"\"'“”\\[]{}=,.dD−#\n\r\0 1"])
        try:
            outcomes.add(type(parse_toml("".join(letters), "c.toml")))
        except InputError:
            outcomes.add(InputError)
    assert outcomes == {dict, InputError}
