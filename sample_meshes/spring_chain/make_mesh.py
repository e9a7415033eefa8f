"""Writes spring_chain.vtu: three springs in a row, each with its stiffness."""

from pathlib import Path

import pyvista as pv

mesh = pv.lines_from_points([[float(x), 0, 0] for x in range(4)]).cast_to_unstructured_grid()
mesh.cell_data["k"] = [1.0, 2.0, 1.0]
mesh.save(Path(__file__).with_name("spring_chain.vtu"), binary=False)
