"""A plain, well-tuned script: `python with_scipy.py FOLDER` prints the frequencies as a line of JSON.

With Iy = Iz an element needs no local y and z. Each of its 3 by 3 blocks is a sum of the projection along the
element, the projection across it, and the cross product with its direction.
"""

import json
import sys
import time

import numpy as np
import scipy.sparse as sp
from constants import DENSITY, MODES, E, G
from models import Floats, Model, load
from scipy.sparse.linalg import LinearOperator, eigsh, splu

_BAR_STIFFNESS = np.array([[1.0, -1], [-1, 1]])
_BAR_MASS = np.array([[2, 1], [1, 2]]) / 6
# For the pairs deflection-deflection, deflection-slope and slope-slope, by the two ends.
_CUBIC_STIFFNESS = np.array([[[12.0, -12], [-12, 12]], [[6, 6], [-6, -6]], [[4, 2], [2, 4]]])
_CUBIC_MASS = np.array([[[156, 54], [54, 156]], [[22, -13], [13, -22]], [[4, -3], [-3, 4]]]) / 420


def element_matrices(model: Model, mass: bool) -> Floats:
    """(element, end, DOF, end, DOF), in global axes."""
    chord = np.diff(model.points[model.lines], axis=1)[:, 0]
    length = np.linalg.norm(chord, axis=1)
    unit = chord / length[:, None]
    along = unit[:, :, None] * unit[:, None]
    across, cross = np.eye(3) - along, np.cross(unit[:, None], np.eye(3))

    def term(size: Floats, ends: Floats, block: Floats) -> Floats:
        return np.asarray((size[:, None, None] * block)[:, None, :, None] * ends[:, None, :, None])

    if mass:
        bar, cubic = _BAR_MASS, _CUBIC_MASS
        axial = bending = DENSITY * model.area * length
        twist = DENSITY * 2 * model.inertia * length
    else:
        bar, cubic = _BAR_STIFFNESS, _CUBIC_STIFFNESS
        axial, bending, twist = E * model.area / length, E * model.inertia / length**3, G * 2 * model.inertia / length
    if model.is_truss:
        return term(axial, bar, along + across if mass else along)
    matrices = np.empty((len(length), 2, 6, 2, 6))
    matrices[:, :, :3, :, :3] = term(axial, bar, along) + term(bending, cubic[0], across)
    matrices[:, :, 3:, :, 3:] = term(twist, bar, along) + term(bending * length**2, cubic[2], across)
    matrices[:, :, :3, :, 3:] = coupling = term(bending * length, cubic[1], cross)
    matrices[:, :, 3:, :, :3] = coupling.transpose(0, 3, 4, 1, 2)
    return matrices


def assembled(model: Model, mass: bool) -> sp.csc_array:
    matrices = element_matrices(model, mass)
    each = matrices.shape[2]
    free = np.repeat(~model.held, each)
    dofs = np.where(free, np.cumsum(free) - 1, -1).astype(np.int32).reshape(-1, each)[model.lines]
    rows, columns = np.broadcast_arrays(dofs[:, :, :, None, None], dofs[:, None, None])
    kept = (rows >= 0) & (columns >= 0) & (matrices != 0)
    matrix = sp.csc_array((matrices[kept], (rows[kept], columns[kept])), shape=(int(free.sum()),) * 2)
    matrix.eliminate_zeros()
    return matrix


def modes(model: Model) -> dict[str, object]:
    start = time.perf_counter()
    stiffness, mass = assembled(model, mass=False), assembled(model, mass=True)
    factor = splu(stiffness, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    flexibility = LinearOperator(stiffness.shape, matvec=factor.solve, dtype=float)
    values, _ = eigsh(stiffness, MODES, mass.T, sigma=0, OPinv=flexibility, tol=1e-10)
    return {"seconds": time.perf_counter() - start, "answer": (np.sqrt(np.sort(values)) / (2 * np.pi)).tolist()}


if __name__ == "__main__":
    print(json.dumps(modes(load(sys.argv[1]))))
