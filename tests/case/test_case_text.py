import pytest

from fe_plugin.case.read import load_case
from fe_plugin.case.toml_text import parse_toml
from fe_plugin.core.errors import InputError


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("a = −1.5e−3", -1.5e-3),
        ("a = 2.1D11", 2.1e11),
        ("a = [1.d-3, .5, -.25, 5., 1.E3]", [1e-3, 0.5, -0.25, 5, 1e3]),
        ("a = “beam”", "beam"),
        ("a = [‘ux’, “uy”] # it’s", ["ux", "uy"]),
        ("a = True", True),
        ("a\xa0=\xa01", 1),
        ('a = ["2D3 − “x” 5.", 1d0]', ["2D3 − “x” 5.", 1]),
        ("b = 1\ra = 2", 2),
    ],
)
def test_slips_with_one_meaning_are_mended(typed, meant):
    assert parse_toml(typed, "c.toml")["a"] == meant


def test_mending_leaves_names_alone():
    assert parse_toml("[loads.2d3]\n1d2 = 1d2\n[x-1d1]", "c.toml") == {"loads": {"2d3": {"1d2": 100}}, "x-1d1": {}}


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (r'"C:\temp\new.msh"', r"C:\temp\new.msh"),
        (r'"C:\Users\a.msh"', r"C:\Users\a.msh"),
        (r'"C:\\Users\\a.msh"', r"C:\Users\a.msh"),
        (r"'meshes\frame.msh'", r"meshes\frame.msh"),
        (r"“meshes\frame.msh”", r"meshes\frame.msh"),
        (r'"tr\u00e4ger.msh"', "träger.msh"),
    ],
)
def test_backslashes_in_paths_stay(typed, meant):
    assert parse_toml(f"mesh = {typed}\nh = {{ file = {typed} }}", "c.toml") == {"mesh": meant, "h": {"file": meant}}


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("nu = 0,3", "decimal point"),
        ("h = { a = 0,3 }", "decimal point"),
        ("E = 210 GPa", "no unit"),
        ("E = 2.1*10^11", "not evaluated"),
        ("E = 210 000", "without spaces"),
        ("type = beam", "needs quotes"),
        ("force = (1, 0, 0)", "square brackets"),
        ("force = [1; 0; 0]", "no semicolons"),
        ("[loads.my load]", "needs quotes"),
        ("x = 2", "may appear once"),
        ("// note", "starts with #"),
        ('on = "a\\q"', "backslash"),
    ],
)
def test_other_slips_get_the_line_and_the_cause(line, hint):
    with pytest.raises(InputError, match=r"c\.toml, line 2") as caught:
        parse_toml(f"x = 1\n{line}\n", "c.toml")
    assert line in str(caught.value)
    assert hint in str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_is_read_in_any_encoding(tmp_path, encoding):
    (tmp_path / "tower.toml").write_bytes('mesh = "träger.msh"\r\n'.encode(encoding))
    loaded = load_case(tmp_path / "tower.toml")
    assert (loaded.case.mesh, loaded.base, loaded.name) == ("träger.msh", tmp_path, "tower")


def test_errors_name_the_file(tmp_path):
    (tmp_path / "a.toml").write_text('[model]\nmesh = "m.msh"')
    for name, fault in ("a.toml", "top of the file"), ("b.toml", "b.toml"), ("c.msh", "is a mesh"):
        with pytest.raises(InputError, match=name) as caught:
            load_case(tmp_path / name)
        assert fault in str(caught.value)
