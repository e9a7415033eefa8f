"""Writes space_truss.vtu: a cantilever of eight cubic bays that carries its own material, sections and supports.

The sizes are assumed, like those of a laboratory truss: bays of 0.5 m, aluminium tubes and 0.4 kg joints.
"""

from pathlib import Path

import numpy as np
import pyvista as pv

BAYS, SIDE = 8, 0.5
CORNERS = [(0, 0), (1, 0), (1, 1), (0, 1)]

points = SIDE * np.array([(i, y, z) for i in range(BAYS + 1) for y, z in CORNERS])
edges, diagonals = [], []
for bay in range(BAYS):
    near, far = 4 * bay, 4 * bay + 4
    for k in range(4):
        beside = (k + 1) % 4
        edges += [(near + k, far + k), (far + k, far + beside)]
        diagonals.append((near + k, far + beside) if (bay + k) % 2 else (near + beside, far + k))
    diagonals.append((far + bay % 2, far + bay % 2 + 2))

mesh = pv.UnstructuredGrid({pv.CellType.LINE: np.array(edges + diagonals)}, points)
mesh.cell_data["E"] = np.full(mesh.n_cells, 69e9)
mesh.cell_data["density"] = np.full(mesh.n_cells, 2700.0)
mesh.cell_data["A"] = [9e-5] * len(edges) + [6e-5] * len(diagonals)
mesh.point_data["mass"] = np.full(mesh.n_points, 0.4)
mesh.point_data["fix"] = (points[:, 0] == 0).astype(np.uint8)
mesh.save(Path(__file__).with_name("space_truss.vtu"), binary=False)
