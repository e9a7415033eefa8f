from pathlib import Path

import pytest

from fe_io.errors import FileError
from fe_io.text import read_text, resolve_path

ENCODINGS = ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"]


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_encodings_and_line_ends(tmp_path, encoding, newline):
    text = 'name = "Träger"\n# 5 € per m²\n'
    (tmp_path / "a").write_text(text, encoding=encoding, newline=newline)
    assert read_text(tmp_path / "a") == text


@pytest.mark.parametrize(
    ("name", "message"),
    [("case.tml", "Did you mean case.toml"), ("", "is a folder"), ("case.toml", "binary"), ("a\0b", "cannot be read")],
)
def test_files_that_are_not_text(tmp_path, name, message):
    (tmp_path / "case.toml").write_bytes(b"PK\x03\x04\x14\0\0\0\x08\0" + bytes(range(256)))
    with pytest.raises(FileError, match=message):
        read_text(tmp_path / name)


def test_typed_paths(tmp_path):
    assert resolve_path("meshes\\a.msh", tmp_path) == tmp_path / "meshes" / "a.msh"
    assert resolve_path("~/a.msh", tmp_path) == Path.home() / "a.msh"
    assert resolve_path(str(tmp_path / "a.msh"), Path("elsewhere")) == tmp_path / "a.msh"
    assert resolve_path("~no-such-user.msh", tmp_path) == tmp_path / "~no-such-user.msh"
