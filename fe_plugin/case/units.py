"""Data that cannot belong to one system of units.

Only the numbers of common materials are judged, so that unit data and made-up materials raise no alarm.
"""

import numpy as np

from fe_plugin.case.layout import Layout
from fe_plugin.core.arrays import Flags, Floats
from fe_plugin.core.structure import Structure

_G = 9.80665
_INCH, _FOOT, _POUND = 0.0254, 0.3048, 4.4482216
_PSI, _PSF = _POUND / _INCH**2, _POUND / _FOOT**2
# Name: the units of length, stress and density, in SI.
_SYSTEMS = {
    "N, m, kg": (1.0, 1.0, 1.0),
    "kN, m, tonne": (1.0, 1e3, 1e3),
    "MN, m": (1.0, 1e6, 1e6),
    "N, mm, tonne": (1e-3, 1e6, 1e12),
    "kN, mm": (1e-3, 1e9, 1e15),
    "kN, mm, kg, ms": (1e-3, 1e9, 1e9),
    "N, mm, g, ms": (1e-3, 1e6, 1e6),
    "mN, mm, kg": (1e-3, 1e3, 1e9),
    "dyn, cm, g": (1e-2, 0.1, 1e3),
    "N, cm": (1e-2, 1e4, 1e8),
    "kN, cm": (1e-2, 1e7, 1e11),
    "kgf, m": (1.0, _G, _G),
    "tf, m": (1.0, _G * 1e3, _G * 1e3),
    "kgf, cm": (1e-2, _G * 1e4, _G * 1e8),
    "kgf, mm": (1e-3, _G * 1e6, _G * 1e12),
    "µN, µm, kg": (1e-6, 1e6, 1e18),
    "lbf, in": (_INCH, _PSI, _PSI / _INCH**2),
    "kip, in": (_INCH, 1e3 * _PSI, 1e3 * _PSI / _INCH**2),
    "lbf, ft": (_FOOT, _PSF, _PSF / _FOOT**2),
    "kip, ft": (_FOOT, 1e3 * _PSF, 1e3 * _PSF / _FOOT**2),
}
_STRESS_UNITS = {"Pa": 1.0, "MPa": 1e6, "GPa": 1e9, "kPa": 1e3, "psi": _PSI, "ksi": 1e3 * _PSI, "ksf": 1e3 * _PSF}
_DENSITY_UNITS = {
    **{"kg/m³": 1.0, "tonne/m³": 1e3, "kg/mm³": 1e9, "tonne/mm³": 1e12},
    **{"N/m³, a weight": 1 / _G, "kN/m³, a weight": 1e3 / _G, "N/mm³, a weight": 1e9 / _G},
    **{"lb/in³, a weight": _POUND / _INCH**3 / _G, "kip/in³, a weight": 1e3 * _POUND / _INCH**3 / _G},
    **{"lb/ft³, a weight": _POUND / _FOOT**3 / _G, "kip/ft³, a weight": 1e3 * _POUND / _FOOT**3 / _G},
    "lbf·s²/in⁴": _PSI / _INCH**2,
}
# Name: the ranges of the modulus and of the density, in SI.
_COMMON = {
    "steel": ((190e9, 216e9), (7600, 8200)),
    "aluminium": ((67e9, 74e9), (2600, 2850)),
    "concrete": ((20e9, 45e9), (2200, 2600)),
    "titanium": ((105e9, 120e9), (4400, 4600)),
}
_OTHERS = {
    "timber": ((6e9, 18e9), (330, 1000)),
    "a polymer": ((1e9, 5e9), (900, 1500)),
    "a composite": ((15e9, 250e9), (1400, 2200)),
    "a copper alloy or iron": ((90e9, 190e9), (7000, 9000)),
}
_MOST_MATERIALS = 200


def unit_warnings(structure: Structure, layout: Layout) -> list[str]:
    lines = structure.lines
    cells = np.flatnonzero((lines.E > 0) & (lines.density > 0))
    pairs = lines.E[cells] + 1j * lines.density[cells]
    changes = np.flatnonzero(np.diff(pairs, prepend=0))
    materials, first = np.unique(pairs[changes], return_index=True)
    found: list[str] = []
    systems: dict[int, set[str]] = {}
    for index in np.unique(np.linspace(0, len(materials) - 1, min(len(materials), _MOST_MATERIALS)).astype(int)):
        modulus, density, cell = materials[index].real, materials[index].imag, int(cells[changes[first[index]]])
        if _systems(modulus, density, _COMMON):
            systems[cell] = _systems(modulus, density, _COMMON | _OTHERS)
        elif not found and not _systems(modulus, density, _OTHERS) and (mixture := _mixture(modulus, density)):
            found.append(f"E = {modulus:g} and density = {density:g}, in {layout.cell(cell)}, {mixture}")
    if systems and not set.intersection(*systems.values()):
        a = next(iter(systems))
        b = min(systems, key=lambda cell: len(systems[cell] & systems[a]))
        one, other = (next(name for name in _SYSTEMS if name in systems[cell]) for cell in (a, b))
        found.append(
            f"The materials seem to be in different units: ({one}) in {layout.cell(a)}, and ({other}) in "
            f"{layout.cell(b)}. Nothing is converted, so use one system."
        )
    return found + (_misfit_sections(structure, layout, set.union(*systems.values())) if systems else [])


def _is(material: tuple[tuple[float, float], tuple[float, float]], modulus: float, density: float) -> bool:
    return material[0][0] <= modulus <= material[0][1] and material[1][0] <= density <= material[1][1]


def _systems(
    modulus: float, density: float, materials: dict[str, tuple[tuple[float, float], tuple[int, int]]]
) -> set[str]:
    """The systems in which these are the numbers of one of the materials."""
    return {
        name
        for name, (_, stress, mass) in _SYSTEMS.items()
        if any(_is(material, modulus * stress, density * mass) for material in materials.values())
    }


def _mixture(modulus: float, density: float) -> str:
    for name, material in _COMMON.items():
        for stress_name, stress in _STRESS_UNITS.items():
            for mass_name, mass in _DENSITY_UNITS.items():
                if _is(material, modulus * stress, density * mass):
                    system = next(key for key in sorted(_SYSTEMS, key="MN, m".__eq__) if _SYSTEMS[key][1] == stress)
                    right = density * mass / _SYSTEMS[system][2]
                    return (
                        f"look like {name} with E in {stress_name} and the density in {mass_name}. These are not of "
                        f"one system, and nothing is converted. In ({system}), its mass per volume is {right:.3g}."
                    )
    return ""


def _misfit_sections(structure: Structure, layout: Layout, systems: set[str]) -> list[str]:
    """Sections of a real material that are out of all proportion to the mesh, or to the material's unit of length."""
    lines = structure.lines
    assert layout.member is not None
    beam = lines.Iy > 0
    by_area, by_inertia = np.sqrt(lines.A), np.where(beam, (12 * lines.Iy) ** 0.25, np.sqrt(lines.A))
    small: Floats = np.minimum(by_area, by_inertia)
    large: Floats = np.maximum(by_area, by_inertia)
    span = np.bincount(layout.member, lines.length)[layout.member]
    metre = min(_SYSTEMS[name][0] for name in systems)
    faults: dict[str, Flags] = {
        "larger than the whole model": small > 2 * structure.size,
        "less than 1/10,000 of its member's length": beam & (1e4 * large < span),
        "over 30 m in the units of its material": small * metre > 30,
    }
    solid = lines.E > 0
    for fault, cells in faults.items():
        if 2 * (cells & solid).sum() > solid.sum():
            cell = (cells & solid).argmax()
            return [
                f"The section of {layout.cell(cell)} is about {by_area[cell]:.3g} across, which is {fault}. "
                "Check that the mesh, the sections and the materials use one unit of length."
            ]
    return []
