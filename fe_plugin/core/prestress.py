"""The axial forces that stiffen or soften a structure, and warnings about what geometric stiffness leaves out."""

from dataclasses import dataclass

import numpy as np

from fe_plugin.core.arrays import Floats, joined
from fe_plugin.core.cuts import Cuts
from fe_plugin.core.equations import Equations
from fe_plugin.core.grid import Grid, is_beam
from fe_plugin.core.motion import Motion
from fe_plugin.core.structure import LINK, TRUSS

_GAUSS = 0.5 / np.sqrt(3)
_NOISE = 1e-7  # of the largest section force


@dataclass(frozen=True, eq=False)
class Prestress:
    grid: Grid
    tension: Floats  # (line, 2): at both ends
    moment: Floats  # the largest bending moment in each line
    weighs: bool  # whether gravity is among the loads

    @classmethod
    def of(cls, equations: Equations, motion: Motion, weighs: bool) -> "Prestress":
        grid = equations.system.grid
        count = len(grid.lines)
        # Sampled at the Gauss points, so that a point force on a node stays out of the element.
        cuts = Cuts(equations, np.tile(np.arange(count), 2), np.repeat([0.5 - _GAUSS, 0.5 + _GAUSS], count))
        forces = np.nan_to_num(cuts.forces(motion)[0]).reshape(6, 2, count)
        tension = forces[0].mean(axis=0)[:, None] + np.outer(forces[0, 1] - forces[0, 0], [-0.25, 0.25]) / _GAUSS
        scale = max(np.abs(forces[:3]).max(initial=0), np.abs(forces[3:]).max(initial=0) / grid.structure.size)
        return cls(
            grid, np.where(np.abs(tension) > _NOISE * scale, tension, 0), np.abs(forces[4:]).max(axis=(0, 1)), weighs
        )

    def mesh_error(self, factor: float = 1.0) -> Floats:
        """For each line, the relative error (kh)⁴ / 720 of a cubic, with k² = `factor` · |N| / EI."""
        grid = self.grid
        compliance = grid.gather(lambda block, _: block.compliance(), 6)
        flexible = compliance[:, 4:].max(axis=1) if grid.structure.plane is None else compliance[:, 4]
        return np.asarray((factor * np.abs(self.tension).max(axis=1) * flexible * grid.lines.length**2) ** 2 / 720)

    def omissions(self) -> list[str]:
        """Parts through which force acts at a distance, with no geometric stiffness of their own."""
        grid, structure = self.grid, self.grid.structure
        tiny = 1e-6 * structure.size
        spans = np.linalg.norm(np.diff(grid.points[grid.lines.nodes], axis=1)[:, 0], axis=1)
        bodies = structure.rigid_bodies
        first = bodies.nodes[np.unique(bodies.labels, return_index=True)[1]]
        reach = grid.points[bodies.nodes] - grid.points[first[np.unique(bodies.labels, return_inverse=True)[1]]]
        parts = {
            "rigid [[constraints]]": (np.abs(reach) > tiny).any(),
            "[[links]] between distant nodes": ((grid.lines.kind == LINK) & (spans > tiny)).any(),
            "the `offset` of masses": self.weighs and (np.abs(structure.masses.offset[:, structure.up]) > tiny).any(),
            "custom elements": len(structure.custom),
        }
        named = [name for name, present in parts.items() if present]
        if not named:
            return []
        return [
            f"The geometric stiffness leaves out the forces in {' and '.join(named)}, so their tendency to tip over "
            'is missing. Where they carry the load, draw them as members, such as type = "rigid".'
        ]

    def cables(self, eigenvalue: float) -> list[str]:
        """Truss bars in tension whose own string modes, which trusses do not have, lie below `eigenvalue`."""
        grid, lines = self.grid, self.grid.lines
        inner = np.isin(lines.nodes, grid.followers.nodes)
        taut = inner.any(axis=1) & (self.tension.min(axis=1) > 0) & (lines.mass_per_length > 0)
        if not taut.any():
            return []
        length = self._run_lengths(inner)
        own = np.pi**2 * self.tension.mean(axis=1)[taut] / (lines.mass_per_length * length**2)[taut]
        if own.min() > eigenvalue:
            return []
        return [
            f"A truss bar stays straight, so {grid.describe_element(int(np.flatnonzero(taut)[own.argmin()]))} has no "
            f"cable modes; the first would be at {np.sqrt(own.min()) / (2 * np.pi):.4g} Hz. For a cable, "
            'use type = "beam" '
            "with a small I."
        ]

    def other_buckling(self, factor: float) -> list[str]:
        """What may fail before `factor` times the loads, or put that factor off."""
        grid, lines = self.grid, self.grid.lines
        compression, found = -self.tension.min(axis=1), []
        errors = self.mesh_error(factor) * (compression > 0)
        if errors.max() > 0.01:
            found.append(
                f"The mesh is too coarse for buckling in {grid.describe_element(int(errors.argmax()))}: "
                "the first factor "
                f"may be off by {100 * min(errors.max(), 1):.0f} % or more. Set `subdivide = 4` in [model], "
                "or mesh finer."
            )
        if ((lines.kind == TRUSS) & (compression > 0)).any():
            found.append(
                "Truss bars do not bend, so the buckling of single bars is not included. "
                'Check it by hand, or use type = "beam".'
            )
        if grid.structure.plane is None:
            twist = lines.G * lines.J
            length = self._run_lengths(np.bincount(lines.nodes.ravel())[lines.nodes] == 2)
            weak = lines.E * np.minimum(lines.Iy, lines.Iz)
            tips = (factor * self.moment * length > np.pi * np.sqrt(weak * twist)) & (lines.Iy != lines.Iz)
            twists = is_beam(lines) & (tips | (factor * compression * (lines.Iy + lines.Iz) > twist * lines.A))
            if twists.any():
                found.append(
                    "Only flexural buckling is modelled, and torsional or lateral-torsional buckling may come first in "
                    f"{grid.describe_element(int(twists.argmax()))}. Check it by hand, with warping."
                )
        return found

    def _run_lengths(self, passes: np.ndarray) -> Floats:
        """For each line, the length of its run of lines, which goes on through the ends marked in `passes` (n, 2)."""
        lines = self.grid.lines
        cell, side = np.nonzero(passes)
        run = joined(np.c_[cell, len(lines) + lines.nodes[cell, side]], len(lines) + len(self.grid.points))[
            : len(lines)
        ]
        return np.bincount(run, lines.length).astype(float)[run]
