"""Files that ParaView's own Python runs. Nothing here imports them."""

from pathlib import Path

PLUGIN = Path(__file__).with_name("fe_paraview.py")
STARTUP = Path(__file__).with_name("startup.py")
