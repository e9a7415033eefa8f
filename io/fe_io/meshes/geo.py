"""Gmsh's .geo scripts, meshed by the optional gmsh package.

Gmsh runs in a process of its own: it keeps global state, which may be a user's open session, and a script can end it.
"""

import importlib.util
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from fe_io.mesh import TaggedMesh
from fe_io.meshes.msh import read_msh
from fe_io.meshes.source import Source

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
            'a .geo file needs the gmsh package: pip install "fe-plugin[geo]". Or mesh it in Gmsh and name the .msh file.'
        )
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder, "mesh.msh")
        run = subprocess.run(
            [sys.executable, "-P", "-c", _SCRIPT, str(path.absolute()), str(saved)],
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


def _messages(log: str, level: str) -> list[str]:
    lines = (line.partition(":") for line in log.splitlines())
    return list(dict.fromkeys(text.strip(" .") for label, _, text in lines if label.strip() == level))
