"""A supernodal factorisation that fails, or is wrong, must not reach the results."""

import sys

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose

from fe_plugin.core.linalg import backends
from fe_plugin.core.linalg.factor import SingularError, factorize

SIDE, SHIFT = 14, 0.9


def shifted_laplacian():
    """On a cube, with its eigenvalues in closed form."""
    line = sp.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(SIDE, SIDE))
    values = 2 - 2 * np.cos(np.arange(1, SIDE + 1) * np.pi / (SIDE + 1))
    matrix = sp.kronsum(sp.kronsum(line, line), line) - SHIFT * sp.eye_array(SIDE**3)
    return sp.csr_array(matrix), np.add.outer(np.add.outer(values, values), values) - SHIFT


@pytest.mark.parametrize("fault", [None, "missing", "wrong"])
def test_solution_and_inertia(fault, monkeypatch):
    if fault == "missing":
        monkeypatch.setitem(sys.modules, "rslab", None)
    if fault == "wrong":
        honest = backends.Supernodal.solve
        monkeypatch.setattr(backends.Supernodal, "solve", lambda self, rhs: honest(self, rhs) * (1 + 1e-6))
    matrix, eigenvalues = shifted_laplacian()
    factor = factorize(matrix)
    assert isinstance(factor, backends.SuperLU if fault else backends.Supernodal)
    assert factor.negative() == np.count_nonzero(eigenvalues < 0)
    expected = np.sin(np.arange(SIDE**3))
    assert_allclose(factor.solve(matrix @ expected), expected, atol=1e-8)


def test_a_singular_matrix_is_refused():
    with pytest.raises(SingularError):
        factorize(sp.csr_array(np.diag([1.0, 0.0, 2.0])))
