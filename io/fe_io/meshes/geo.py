"""Gmsh's .geo scripts, meshed by the optional gmsh package.

Gmsh runs in a process of its own: it keeps global state, which may be a user's open session, and a script can end it.
"""

import importlib.util
import re
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from fe_io.mesh import TaggedMesh
from fe_io.meshes.msh import read_msh
from fe_io.meshes.source import Source
from fe_io.text import read_text

_SCRIPT = """
import sys
try:
    import gmsh
    gmsh.initialize(readConfigFiles=False)
    gmsh.open(sys.argv[1])
    if not any(map(len, gmsh.model.mesh.getElements(1)[1])):
        gmsh.model.mesh.generate(1)
    if gmsh.model.getEntities(2) and not any(map(len, gmsh.model.mesh.getElements(2)[1])):
        print("Warning : surfaces and volumes were left out. Only curves are meshed")
    for option, value in (("MshFileVersion", 4.1), ("Binary", 1), ("PartitionSplitMeshFiles", 0)):
        gmsh.option.setNumber("Mesh." + option, value)
    gmsh.write(sys.argv[2])
except Exception as error:
    sys.exit(f"Error : {error}")
"""


def read_geo(path: Path, source: Source) -> TaggedMesh:
    if importlib.util.find_spec("gmsh") is None:
        raise source.error(
            'a .geo file needs the gmsh package: pip install "fe-plugin[geo]". Or mesh it in Gmsh, and name the .msh.'
        )
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder, "mesh.msh")
        run = subprocess.run(
            [sys.executable, "-P", "-c", _SCRIPT, str(_script(path, Path(folder), source)), str(saved)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            check=False,
        )
        errors = _messages(run.stdout, "Error")
        if errors or run.returncode or not saved.exists():
            reason = errors[0] if errors else "it stopped early; does the script call Exit?"
            raise source.error(f"Gmsh could not mesh it: {reason}")
        data = saved.read_bytes()
    if b"$Elements" not in data:
        raise source.error("Gmsh made no mesh from it. Does the script draw any curves?")
    mesh = read_msh(data, replace(source, size=len(data)))
    warnings = (f"{source.name}: Gmsh: {text}." for text in _messages(run.stdout, "Warning")[:10])
    return replace(mesh, warnings=(*warnings, *mesh.warnings))


def _script(path: Path, folder: Path, source: Source) -> Path:
    """A plain UTF-8 copy that ends in a newline, or the file itself if it refers to others.

    Gmsh silently drops all but the first statement of a last line that has no newline.
    """
    text = read_text(path)
    if not re.search(r"Include|Merge|File|Dir|Call|Save|Print|Onelab", text):
        copy = folder / path.name
        copy.write_text(text + "\n", encoding="utf-8")
        return copy
    if text.rpartition("\n")[2].partition("//")[0].count(";") > 1:
        raise source.error("its last line has no line end, so Gmsh would skip most of it. Add an empty line.")
    return path.absolute()


def _messages(log: str, level: str) -> list[str]:
    lines = (line.partition(":") for line in log.splitlines())
    return list(dict.fromkeys(text.strip(" .") for label, _, text in lines if label.strip() == level))
