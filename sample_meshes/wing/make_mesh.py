"""Writes wing.vtp: five spans of 3 m, each with the size of its wing box and the fuel and skin that it carries."""

from pathlib import Path

import pyvista as pv

mesh = pv.lines_from_points([[3.0 * i, 0, 0] for i in range(6)])
mesh.cell_data["depth"] = [0.75, 0.58, 0.44, 0.32, 0.22]
mesh.cell_data["chord"] = [2.6, 2.1, 1.6, 1.2, 0.8]
mesh.cell_data["skin"] = [0.010, 0.009, 0.007, 0.005, 0.003]
mesh.cell_data["carried"] = [900.0, 600.0, 350.0, 160.0, 40.0]
mesh.save(Path(__file__).with_name("wing.vtp"), binary=False)
