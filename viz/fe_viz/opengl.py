"""Whether this machine can draw.

Without OpenGL, VTK claims to support it and then crashes at the first render, so the trial runs in another process.
"""

import subprocess
import sys
import threading
from functools import cache

from fe_io.errors import FileError

_TRIAL = """
import vtkmodules.vtkRenderingOpenGL2
from vtkmodules.vtkRenderingCore import vtkRenderer, vtkRenderWindow
window = vtkRenderWindow()
window.SetOffScreenRendering(True)
window.AddRenderer(vtkRenderer())
window.Render()
print(window.GetClassName() if window.SupportsOpenGL() else "")
"""
_WITHOUT_SCREEN = ("vtkEGLRenderWindow", "vtkOSOpenGLRenderWindow")
_ONE_TRIAL = threading.Lock()


def start_trial() -> None:
    """Let the trial run while the caller imports PyVista."""
    threading.Thread(target=window_class, daemon=True).start()


def window_class() -> str | None:
    """The class of VTK render window that works here, if any."""
    with _ONE_TRIAL:
        return _try_window()


@cache
def _try_window() -> str | None:
    try:
        trial = subprocess.run([sys.executable, "-P", "-c", _TRIAL], capture_output=True, text=True, timeout=120)
    except (OSError, subprocess.TimeoutExpired):
        return None
    name = trial.stdout.rstrip().rpartition("\n")[2]
    return name if trial.returncode == 0 and name.startswith("vtk") else None


def has_screen() -> bool:
    return window_class() not in (None, *_WITHOUT_SCREEN)


def require_opengl() -> str:
    if (name := window_class()) is None:
        raise FileError(
            "3D pictures need OpenGL, and this machine has none that works. Install it (on Debian or Ubuntu: "
            "apt install libegl1 libgl1 libosmesa6), or use `fe-plugin report`, which draws without it."
        )
    return name
