import json
from pathlib import Path

import numpy as np
import pytest

from fe_plugin.case.read import case_as_json, json_schema, load_case, parse_analysis, parse_output
from fe_plugin.core.errors import InputError
from fe_plugin.core.limits import Limits
from support.cases import BEAM, STEEL, portal

TIME = {"type": "transient", "dt": 0.1, "duration": 1}
SWEEP = {"type": "harmonic", "frequencies": [1]}
PEAK = {"type": "spectrum", "modes": 3, "directions": {"x": 1}}
TABLE = {"period": [0.1, 1], "acceleration": [2, 1]}
FORCE = {"on": "a", "force": [1, 0, 0]}


def case(**tables):
    return load_case({"mesh": "m.msh", **tables}).case


def message(**tables):
    with pytest.raises(InputError) as caught:
        case(**tables)
    return str(caught.value)


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"suports": []}, "suports = []: unknown key. Did you mean `supports`?"),
        ({"materials": {"s": {"E": 1, "rho": 1}}}, "materials.s.rho = 1: unknown key. Did you mean `density`?"),
        ({"materials": {"s": {"E": 1}}}, "materials.s.density: missing"),
        ({"materials": {"s": {**STEEL, "E": True}}}, "materials.s.E = true: must be a number."),
        ({"materials": {"s": {**STEEL, "E": "210e9"}}}, "must be a number. Write it without quotes"),
        ({"materials": {"s": {**STEEL, "E": float("nan")}}}, "E = nan: must be a finite number."),
        ({"materials": {"s": {**STEEL, "E": -1}}}, "E = -1: must be more than 0."),
        ({"materials": {"s": {**STEEL, "nu": 3}}}, "nu = 3: must be above -1 and at most 0.5"),
        ({"materials": {"s": {**STEEL, "G": 1}}}, "`nu` and `G` cannot be given together"),
        ({"materials": STEEL}, "such as [materials.steel]"),
        ({"sections": {"s": {"shape": "pipe", "diameter": 0.1, "thickness": 5}}}, "more than half of `diameter`"),
        ({"sections": {"s": {"shape": "pipe", "diameter": 0.1}}}, "sections.s.thickness: missing"),
        ({"sections": {"s": {"shape": "circle", "diameter": 1, "width": 1}}}, "has only `diameter`"),
        ({"sections": {"s": {"shape": "circle", "diameter": 1e-300}}}, "must be from 1e-20 to 1e+20"),
        ({"sections": {"s": {"height": 1}}}, "needs a `shape`"),
        ({"sections": {"s": {"shape": "rectangel"}}}, "Did you mean `rectangle`?"),
        ({"sections": {"s": {"A": 1, "I": 1, "Iy": 1}}}, "`I` and `Iy` cannot"),
        ({"model": {"plane": "xy", "up": "z"}}, 'up is "y"'),
        ({"model": {"subdivide": 1.5}}, "model.subdivide = 1.5: must be a whole number."),
        ({"members": BEAM}, "[[members]], in double brackets"),
        ({"members": [BEAM, {**BEAM, "section": "pots"}]}, 'members[#2].section: there is no section named "pots"'),
        ({"members": [{"on": 1, "type": "spring", "release_end": "ry"}]}, "a spring member cannot have this"),
        ({"members": [{**BEAM, "stiffness": 1}]}, "a beam member cannot have this"),
        ({"members": [{**BEAM, "roll": 1, "z_axis": "x"}]}, "`z_axis` and `roll` cannot"),
        ({"members": [{**BEAM, "z_axis": [0, 0, 0]}]}, "a direction cannot be zero"),
        ({"members": [{**BEAM, "on": 1.5}]}, "members[#1].on = 1.5: must be a group's name"),
        ({"members": [{**BEAM, "on": []}]}, "is empty"),
        ({"members": [{**BEAM, "on": {"array": "a"}}]}, "on.value: missing"),
        ({"members": [{**BEAM, "on": {"al_of": ["a"]}}]}, "Did you mean `all_of`?"),
        ({"supports": [{"on": 1}]}, "holds nothing"),
        ({"supports": [{"on": 1, "fix": ["ux", "dz"]}]}, 'supports[#1].fix[#2] = "dz": must be'),
        ({"supports": [{"on": 1, "fix": "all", "stiffness": {"rz": 1}}]}, "no effect on `rz`"),
        ({"supports": [{"on": 1, "stiffness": 1e6}]}, "must be a table by DOF"),
        ({"supports": [{"on": 1, "stiffness": {"ux": -1}}]}, "stiffness.ux = -1: cannot be negative"),
        ({"links": [{"between": ["a"], "stiffness": {"ux": 1}}]}, "the list is too short"),
        ({"masses": [{"on": 1, "name": "tuned", "mass": 1, "total_mass": 1}]}, "masses.tuned: `mass` and `total"),
        ({"masses": [{"on": 1, "name": "a", "mass": 1}] * 2}, 'two entries are named "a"'),
        ({"loads": {"a": {"on": 1, "force": [0, 5, 0, 0]}}}, "Write decimals with a point"),
        ({"loads": {"a": {"force": [1, 0, 0]}}}, "loads.a.on: missing"),
        ({"loads": {"a": {**FORCE, "line": [1, 0, 0]}}}, "cannot be in one load"),
        ({"loads": {"a": {**FORCE, "position": 0.5, "moment": [1, 0, 0]}}}, "cannot be in one load"),
        ({"loads": {"a": {"on": 1, "position": 0.5}}}, "needs `force`"),
        ({"loads": {"a": {**FORCE, "local": True}}}, "goes with `moving`, `position` or `line`"),
        ({"loads": {"a": {"on": 1, "gravity": [0, 0, 1]}}}, "gravity acts on the whole model"),
        ({"loads": {"a": {**FORCE, "moving": {"start": [0, 0, 0], "speed": -1}}}}, "put `start` at the other end"),
        ({"loads": {"a": {**FORCE, "history": {"shape": "ramp"}}}}, "history.duration: missing"),
        ({"loads": {"a": {**FORCE, "history": {"shape": "step", "frequency": 1}}}}, "a step history has only"),
        ({"loads": {"a": {**FORCE, "history": {"points": [[1, 0], [0, 1]]}}}}, "the time goes back from 1 to 0"),
        ({"probes": {"p": {"on": 1, "quantity": "displacment"}}}, "Did you mean `displacement`?"),
        ({"probes": {"p": {"on": 1, "quantity": "reaction_force", "position": 0}}}, "exists only at nodes"),
        ({"probes": {"p": {"on": 1, "quantity": "N", "relative_to": 2}}}, "only to the motion of a node"),
        ({"analyses": {"a": {}}}, "analyses.a.type: missing"),
        ({"analyses": {"a": {"type": "modl"}}}, "Did you mean `modal`?"),
        ({"analyses": {"a": {**TIME, "initial": {"loads": "w"}}}}, 'initial.loads: there is no load named "w"'),
        ({"output": {"fields": ["forces"]}}, 'output.fields[#1] = "forces": must be'),
        ({"sweep": {"a": {"b": 1}}}, "sweep.a.b: must be a list"),
        ({"mesh": 3}, "mesh = 3: must be the path"),
    ],
)
def test_a_wrong_case_gets_one_plain_message(tables, expected):
    text = message(**tables)
    assert expected in text
    assert "\n" not in text
    assert "\0" not in text


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ({"type": "modal", "modes": 3, "max_frequency": 9}, "cannot be given together"),
        ({"type": "modal", "modes": 3, "animate": [4]}, "names mode 4"),
        ({"type": "static", "modes": 3}, "unknown key"),
        ({**TIME, "modes": 3, "beta": 0.3}, 'beta = 0.3: is for method = "newmark"'),
        ({**TIME, "rho_inf": 0.3}, 'is for method = "generalized_alpha"'),
        ({**TIME, "method": "newmark", "modes": 3}, "is for a method that uses modes"),
        ({**TIME, "method": "modal"}, "needs `modes` or `max_frequency`"),
        ({**TIME, "damping": {"ratio": 0.02}}, "Use rayleigh"),
        ({**TIME, "damping": 0.02}, "such as { ratio = 0.02 }"),
        ({**TIME, "modes": 2, "damping": {"loss_factor": 0.02}}, "half the loss factor"),
        ({**TIME, "damping": {"rayleigh": {"ratio": 0.02}}}, "frequencies: missing"),
        ({**TIME, "damping": {"rayleigh": {"ratio": 0.02, "frequencies": [1, 1]}}}, "two different frequencies"),
        ({**TIME, "damping": {"rayleigh": {"ratio": 0.02, "alpha": 1}}}, "not both"),
        ({**TIME, "dt": 2}, "longer than `duration`"),
        ({**TIME, "initial": {"mode": 1}}, "amplitude: missing"),
        ({**TIME, "loads": ["a", "a"]}, "names a load twice"),
        ({**SWEEP, "damping": {"ratio": 0.02}}, 'the method "direct" has no modes'),
        ({**SWEEP, "accuracy": 1e-3}, "is for a method that uses modes"),
        ({**SWEEP, "frequencies": {"start": 2, "stop": 1, "points": 5}}, "must be above `start`"),
        ({**SWEEP, "frequencies": {"start": 0, "stop": 1, "points": 5, "spacing": "log"}}, "must be above 0"),
        ({**PEAK, "spectrum": {**TABLE, "period": [1]}}, "has 2 values, and `period` has 1"),
        ({**PEAK, "spectrum": {**TABLE, "period": [1, 1]}}, "must be in order"),
        ({**PEAK, "spectrum": {**TABLE, "period": [0, 1], "interpolation": "log"}}, "with a 0 in it"),
        ({**PEAK, "spectrum": TABLE, "directions": None}, "directions: missing"),
        ({"type": "random", "modes": 1, "psd": [[0, 1], [1, 1]]}, "is log-log"),
        ({"type": "random", "modes": 1, "psd": [[2, 1], [1, 1]]}, "must rise"),
        ({"type": "reduction", "keep": {"count": 2}, "method": "craig_bampton"}, "modes: missing"),
        ({"type": "reduction", "keep": {"count": 2}, "modes": 2}, "method: missing"),
        ({"type": "reduction", "keep": {"count": 2, "dofs": "ux"}}, "goes with `on`"),
    ],
)
def test_a_wrong_analysis_is_refused_alone_and_in_a_case(table, expected):
    with pytest.raises(InputError) as caught:
        parse_analysis(table)
    assert expected in str(caught.value)
    assert expected in message(analyses={"a": table})


def test_every_error_is_listed():
    text = message(materials={"a": {"E": 0, "density": -1}}, output={"frames": 0})
    assert text.splitlines()[0] == "The input has 3 errors:"
    assert [line.split()[0] for line in text.splitlines()[1:]] == [
        "materials.a.E",
        "materials.a.density",
        "output.frames",
    ]


def test_keywords_take_any_letter_case_and_one_name_is_a_list():
    read = case(
        members=[{**BEAM, "type": "Beam", "release_end": "RY"}],
        supports=[{"on": "a", "fix": "UX", "stiffness": {"RZ": 2}}],
        probes={"p": {"on": "a", "quantity": "my"}},
        analyses={"a": {**TIME, "type": "TRANSIENT", "method": "Generalized-Alpha"}},
    )
    assert (read.members[0].type, read.members[0].release_end) == ("beam", ("ry",))
    assert (read.supports[0].fixed, read.supports[0].stiffness.six) == ([0], (0, 0, 0, 0, 0, 2))
    assert (read.probes["p"].quantity, read.analyses["a"].method) == ("My", "generalized_alpha")
    assert parse_output({"fields": "Stress", "precision": "SINGLE"}).fields == ("stress",)


def test_modes_choose_the_method():
    methods = [parse_analysis(table | more).method for table in (TIME, SWEEP) for more in ({}, {"max_frequency": 5})]
    assert methods == ["newmark", "modal", "direct", "modal"]
    assert parse_analysis({"type": "modal"}).modes is None


@pytest.mark.parametrize(
    ("loads", "factors"), [("a", {"a": 1}), (["a", "b"], {"a": 1, "b": 1}), ({"a": -2}, {"a": -2})]
)
def test_loads_become_factors(loads, factors):
    assert parse_analysis({"type": "static", "loads": loads}).loads == factors


def test_a_dict_takes_numpy_tuples_and_paths_and_comes_back_as_json():
    first = case(
        mesh=Path("a") / "m.msh",
        members=[{**BEAM, "on": (np.int64(1), {"all_of": ["a", ["b", {"z": np.float32(0.5)}]]})}],
        loads={"w": {"gravity": np.array([0, 0, -9.81]), "history": {"points": np.eye(2)[::-1]}}},
        analyses={"t": {**TIME, "modes": np.int32(3), "loads": "w"}, "p": {**PEAK, "spectrum": TABLE}},
        limits={"elements": 1e7},
        sweep={"sections": {"post": {"height": np.array([0.2, 0.3])}}},
    )
    assert first.sweep == {"sections.post.height": [0.2, 0.3]}
    assert first.limits.as_limits() == Limits(elements=10_000_000)
    assert load_case(json.loads(json.dumps(case_as_json(first), allow_nan=False))).case == first
    assert case_as_json(case(mesh=portal())) == {"mesh": "<mesh object>"}


def test_the_json_schema_is_closed_and_described():
    schema = json.loads(json.dumps(json_schema()))
    assert schema["required"] == ["mesh"]
    assert all(table["additionalProperties"] is False for table in schema["$defs"].values())
    assert all("description" in key for key in schema["$defs"]["Member"]["properties"].values())
    assert "type" in schema["$defs"]["Transient"]["required"]
