"""Writes saturn_v.vtu: twenty stations, upright and in SI units, with the section of each span between them."""

from pathlib import Path

import numpy as np
import pyvista as pv

# From the nose down: length in cm, second moment of area in 1e5 cm⁴, area in cm².
SPANS = [
    (226.06, 4.162, 9.677),
    (431.8, 12.487, 32.258),
    (459.74, 34.963, 90.322),
    (396.24, 166.493, 235.483),
    (401.32, 270.550, 248.387),
    (596.9, 478.666, 438.709),
    (541.02, 967.738, 558.063),
    (335.28, 1498.433, 593.547),
    (516.89, 2081.157, 822.579),
    (852.17, 2081.157, 822.579),
    (467.36, 2247.650, 887.095),
    (312.42, 2247.650, 887.095),
    (355.6, 2164.403, 854.837),
    (621.03, 2871.997, 1145.159),
    (621.03, 3288.228, 1309.675),
    (787.4, 2206.027, 870.966),
    (601.98, 2705.504, 1070.966),
    (215.9, 3413.098, 1348.384),
    (457.2, 4453.676, 1761.287),
]

length, inertia, area = np.transpose(SPANS)
below_nose = np.cumsum([0, *length]) / 100
mesh = pv.lines_from_points(np.outer(below_nose[-1] - below_nose, [0, 0, 1])).cast_to_unstructured_grid()
mesh.point_data["station"] = np.arange(1, mesh.n_points + 1)
mesh.cell_data["inertia"] = inertia * 1e-3
mesh.cell_data["area"] = area * 1e-4
mesh.save(Path(__file__).with_name("saturn_v.vtu"), binary=False)
