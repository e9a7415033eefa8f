import inspect
import pickle

import meshio
import numpy as np
import pytest

from fe_plugin.case import load_tables, tables
from fe_plugin.case.read import case_as_json, load_case
from fe_plugin.core.elements.base import Element
from fe_plugin.core.errors import InputError
from fe_plugin.model import Material, Model, Section
from support.cases import BEAM, MESHES, built, line_mesh, portal
from support.models import at

PIPE = {"type": "beam", "section": Section.pipe(0.1, 0.005), "material": Material(E=210e9, density=7850)}


@pytest.mark.parametrize(
    ("function", "table"),
    [
        (Model.members, tables.Member),
        (Model.links, tables.Link),
        (Model.constraints, tables.Constraint),
        (Model.supports, tables.Support),
        (Model.masses, tables.Mass),
        (Model.loads, load_tables.LoadTable),
        (Model.probes, load_tables.ProbeTable),
        (Section.__init__, tables.SectionTable),
        (Material.__init__, tables.MaterialTable),
    ],
)
def test_python_has_the_words_of_the_case_file(function, table):
    assert set(inspect.signature(function).parameters) - {"self", "name"} == set(table.model_fields) - {"name"}


def test_each_call_gives_a_new_model_that_is_a_valid_case():
    bare = Model(MESHES / "clean_41.msh", plane="xz").members("all", **PIPE)
    full = bare.supports("base", fix="all").masses(at(0, 0, 3), mass=np.float32(2)).loads("g", gravity=(0, 0, -9.81))
    full = full.probes("top", at(0, 0, 3)).constraints("girder", type="rigid")
    full = full.links([at(0), at(4)], stiffness={"ux": 1})
    assert len(bare._built.structure.restraints.nodes) == 0
    assert full._built is full._built
    assert load_case(case_as_json(full._case)).case == full._case
    for model in full, Model.from_case(case_as_json(full._case)), pickle.loads(pickle.dumps(full)):
        structure = model._built.structure
        assert (len(structure.lines), len(structure.restraints.nodes), structure.plane) == (13, 12, "xz")
    with pytest.raises(AttributeError):
        full._case = None


def test_a_mesh_object_is_copied_and_may_carry_its_own_data():
    data = {name: [np.array([2.0])] for name in ("E", "density", "A")}
    mesh = meshio.Mesh(np.eye(3)[:2].copy(), [("line", [[0, 1]])], cell_data=data)
    model = Model(mesh)
    mesh.points *= 5
    assert model._built.structure.lines.length == pytest.approx([2**0.5])


def test_paths_start_from_the_folder_at_the_call(tmp_path, monkeypatch):
    model = Model(portal()).members("all", **PIPE)
    (tmp_path / "r.csv").write_text("0,0\n1,5\n")
    monkeypatch.chdir(tmp_path)
    model = model.loads("a", gravity=[0, 0, 1], history={"file": "r.csv"})
    monkeypatch.chdir(MESHES)
    assert model._built.structure.loads["a"].history.values.tolist() == [0, 5]


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        (lambda model: model.supports("base", fix="uw"), r'supports\[#1\].fix.* = "uw"'),
        (lambda model: model.members("all", type="beam", section="post"), "give a Section or a dict"),
        (lambda model: model.members("all", type="beam", section=PIPE["material"]), "unknown key"),
        (lambda model: model.loads("a", ground="x").loads("a", ground="y"), "already has one"),
        (lambda model: model.loads(at(0), force=[1, 0, 0]), "the first argument is a name"),
        (lambda model: model.elements(Panel), "must be an instance"),
        (lambda model: model.elements(Panel([0, 1, 99])), "has the index 99"),
        (lambda model: Section.pipe(0.1, 5), "Section: `thickness`"),
        (lambda model: Model(42), "int"),
    ],
)
def test_wrong_calls_fail_at_once(call, expected):
    with pytest.raises(InputError, match=expected):
        call(Model(portal()))


class Panel(Element):
    dofs = ("ux",)
    matrix = np.array([[2.0, -1, -1], [-1, 2, -1], [-1, -1, 2]])

    def stiffness(self, corners):
        return self.matrix[None]

    def mass(self, corners, lumped):
        return np.eye(3)[None]


def test_custom_elements_are_copied_onto_the_kept_nodes():
    panel, mesh = Panel([1, 2, 3]), line_mesh([(9, 9, 9), *np.eye(3)], [(1, 2)])
    model = built(mesh, custom=(panel,))
    assert (model.structure.custom[0].nodes.tolist(), panel.nodes.tolist()) == ([[0, 1, 2]], [[1, 2, 3]])
    assert model.warnings == ()
    assert len(Model(line_mesh(np.eye(3), [])).elements(Panel([0, 1, 2]))._built.structure.points) == 3


@pytest.mark.parametrize(
    ("matrix", "expected"),
    [
        (np.eye(2), "of shape"),
        (np.tri(3), "not symmetric"),
        (np.eye(3) * np.nan, "not finite"),
        (-np.eye(3), "negative"),
    ],
)
def test_wrong_custom_matrices(matrix, expected):
    panel = Panel([0, 1, 2])
    panel.matrix = matrix
    with pytest.raises(InputError, match=f"Panel.stiffness.*{expected}"):
        built(portal(), custom=(panel,), members=[BEAM])
