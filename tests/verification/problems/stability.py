"""Buckling loads, and frequencies under axial force."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import jv

import fe_plugin as fe
from support.models import at, cantilever, simply_supported
from verification.rows import exact, problem
from verification.sources import CLOSED_FORM

EI, MASS, L = 2.1e6, 78.5, 4.0
EULER = np.pi**2 * EI / L**2


@problem("Euler's columns", CLOSED_FORM)
def euler_columns():
    """The steel beam in 40 elements. Loads are in units of π² EI / L²."""
    clamped = cantilever(40, plane="xz")
    propped = (brentq(lambda x: np.tan(x) - x, 4.4, 4.6) / np.pi) ** 2
    columns = {
        "Pinned at both ends": (simply_supported(40), [1, 4, 9]),
        "Clamped and free": (clamped, [0.25, 2.25]),
        "Clamped and pinned": (clamped.supports(at(L), fix=["uz"]), [propped]),
        "Clamped at both ends": (clamped.supports(at(L), fix=["uz", "ry"]), [4]),
    }
    for name, (model, factors) in columns.items():
        result = fe.buckling(model.loads("push", at(L), force=[-EULER, 0, 0]), modes=len(factors))
        yield exact(name, factors, result.load_factor, 1e-5)


@problem("Column under its own weight", f"{CLOSED_FORM} (Greenhill)")
def heavy_column():
    """The steel cantilever in 40 elements, with gravity along it. The critical q L³ / EI is 9/4 of the square of the
    first zero of the Bessel function of order −1/3."""
    factor = fe.buckling(cantilever(40).loads("weight", gravity=[-9.81, 0, 0]), modes=1).load_factor
    zero = brentq(lambda x: jv(-1 / 3, x), 1, 3)
    yield exact("q L³ / EI", 2.25 * zero**2, factor * MASS * 9.81 * L**3 / EI, 1e-5)


@problem("Beam under axial force", CLOSED_FORM)
def prestressed_beam():
    """The steel beam, simply supported, in 40 elements: ωₙ² = (EI k⁴ + N k²) / m with k = n π / L."""
    model = simply_supported(40).loads("pull", at(L), force=[EULER, 0, 0])
    k = np.pi * np.arange(1, 4) / L
    for name, share in ("Tension of twice Euler's load", 2), ("Compression of 0.9 of Euler's load", -0.9):
        omega = fe.modal(model, 3, prestress={"pull": share}).omega
        yield exact(f"{name}: ω", np.sqrt((EI * k**4 + share * EULER * k**2) / MASS), omega, 1e-5)
