"""`paraview`: starting ParaView with the plugin loaded."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from fe_io.text import require_file
from fe_plugin.core.errors import InputError
from fe_viz.paraview import PLUGIN, STARTUP

_NOT_FOR_PARAVIEW = (".msh", ".geo", ".inp", ".med")


def paraview(file: Path | None, path_only: bool) -> None:
    if path_only and file:
        raise InputError("--plugin-path starts nothing, so it takes no file.")
    if path_only:
        print(plugin_path())
        return
    if file:
        _require_openable(file)
    program = find_paraview()
    # Another Python's modules on these paths crash ParaView.
    variables = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "PYTHONHOME")}
    variables.setdefault("FE_PLUGIN_PYTHON", sys.executable)
    variables |= {"FE_PLUGIN_FILE": str(PLUGIN), "FE_PLUGIN_OPEN": str(file.absolute()) if file else ""}
    if status := subprocess.run([program, "--script", str(STARTUP)], env=variables, check=False).returncode:
        screens = {"DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"} & variables.keys()
        hint = " It needs a screen, and DISPLAY is not set." if sys.platform == "linux" and not screens else ""
        raise OSError(f"{program} stopped with status {status}.{hint}")


def plugin_path() -> Path:
    """The plugin file, at a place from which it can find this environment.

    In an editable install the file is outside the environment, so this makes a link to it from inside, if it can.
    """
    if sys.prefix == sys.base_prefix or PLUGIN.is_relative_to(sys.prefix):
        return PLUGIN
    link = Path(sys.prefix, "share", "fe-plugin", PLUGIN.name)
    try:
        if link.resolve() != PLUGIN.resolve():
            link.parent.mkdir(parents=True, exist_ok=True)
            link.unlink(missing_ok=True)
            link.symlink_to(PLUGIN)
    except OSError:
        return PLUGIN
    return link


def find_paraview() -> str:
    """The program that FE_PLUGIN_PARAVIEW names, else the one on PATH, else the latest that an installer has left."""
    if chosen := os.environ.get("FE_PLUGIN_PARAVIEW"):
        if program := shutil.which(Path(chosen).expanduser()):
            return program
        raise InputError(f"FE_PLUGIN_PARAVIEW is {chosen}, which is not a program. Set it to ParaView's `paraview`.")
    if program := shutil.which("paraview"):
        return program
    installed = [*Path("/Applications").glob("ParaView*.app/Contents/MacOS/paraview")]
    if folder := os.environ.get("PROGRAMFILES"):
        installed += Path(folder).glob("ParaView*/bin/paraview.exe")
    if installed:
        return str(max(installed, key=lambda path: path.stat().st_mtime))
    raise InputError(
        "ParaView was not found. Install it and put `paraview` on PATH, or set FE_PLUGIN_PARAVIEW to that program. "
        "To load the plugin yourself, `fe-plugin paraview --plugin-path` prints its file."
    )


def _require_openable(file: Path) -> None:
    require_file(file)
    if file.suffix.lower() in _NOT_FOR_PARAVIEW:
        raise InputError(
            f"{file} is a mesh that ParaView cannot read. Name its case file; `fe-plugin init` writes one for a mesh."
        )
