"""An element of your own: a four-node panel in plane stress, solved with the package's analyses.

Run `python examples/panel.py [FOLDER]`. It loads a steel wall sideways, finds its modes, and writes both results.
"""

import sys
from pathlib import Path

import meshio
import numpy as np
from numpy.typing import ArrayLike, NDArray

import fe_plugin as fe

Floats = NDArray[np.float64]

# The corners in natural coordinates, anticlockwise, and the 2 × 2 Gauss points, whose weights are 1.
CORNERS = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
GAUSS = CORNERS / np.sqrt(3)

# The shape functions (point, node) and their natural derivatives (point, direction, node).
_FACTORS = 1 + GAUSS[:, None] * CORNERS
SHAPES = _FACTORS.prod(axis=2) / 4
SLOPES = (CORNERS * _FACTORS[..., ::-1]).transpose(0, 2, 1) / 4


class Panel(fe.Element):
    """Bilinear quadrilaterals parallel to the xy plane. One instance stands for all of them, so nothing loops.

    `nodes` is (panel, 4): indices into the mesh's points, in order round each panel.
    """

    dofs = ("ux", "uy")

    def __init__(self, nodes: ArrayLike, thickness: float, E: float, nu: float, density: float) -> None:
        super().__init__(nodes)
        self.thickness, self.density = thickness, density
        self.elasticity = E / (1 - nu**2) * np.array([[1, nu, 0], [nu, 1, 0], [0, 0, (1 - nu) / 2]])

    def stiffness(self, corners: Floats) -> Floats:
        """∫ Bᵀ D B dV, as (panel, 8, 8)."""
        strains, volumes = self._integration(corners)
        return np.asarray(np.einsum("epia,ij,epjb,ep->eab", strains, self.elasticity, strains, volumes, optimize=True))

    def mass(self, corners: Floats, lumped: bool) -> Floats:
        """∫ ρ Nᵀ N dV in x and in y, as (panel, 8, 8). Lumping puts each row's sum on the diagonal."""
        _, volumes = self._integration(corners)
        mass = self.density * np.einsum("pa,pb,ep->eab", SHAPES, SHAPES, volumes)
        if lumped:
            mass = mass.sum(axis=2, keepdims=True) * np.eye(4)
        return np.asarray(np.kron(mass, np.eye(2)))

    def stress(self, points: Floats, displacement: Floats) -> Floats:
        """σxx, σyy and τxy at the Gauss points, as (panel, point, 3), from a result's points and displacement."""
        strains, _ = self._integration(points[self.nodes])
        motion = displacement[self.nodes, :2].reshape(-1, 8)
        return np.asarray(np.einsum("ij,epja,ea->epi", self.elasticity, strains, motion))

    def _integration(self, corners: Floats) -> tuple[Floats, Floats]:
        """The strain matrices B (panel, point, 3, 8), and the volume that each Gauss point stands for."""
        jacobians = SLOPES @ corners[:, None, :, :2]
        areas = np.linalg.det(jacobians)
        if len(bad := np.flatnonzero((areas * areas[:, :1] <= 0).any(axis=1))):
            raise fe.InputError(f"Panel {bad[0]} is folded or has no area in xy. List its nodes in order round it.")
        gradients = np.linalg.solve(jacobians, SLOPES[None])
        strains = np.zeros((*areas.shape, 3, 8))
        strains[..., 0, 0::2] = strains[..., 2, 1::2] = gradients[..., 0, :]
        strains[..., 1, 1::2] = strains[..., 2, 0::2] = gradients[..., 1, :]
        return strains, self.thickness * np.abs(areas)


def rectangle(width: float, height: float, across: int, up: int) -> meshio.Mesh:
    """A grid of quadrilaterals with its lower left corner at the origin."""
    x, y = np.meshgrid(np.linspace(0, width, across + 1), np.linspace(0, height, up + 1))
    node = np.arange(x.size).reshape(x.shape)
    quads = np.stack([node[:-1, :-1], node[:-1, 1:], node[1:, 1:], node[1:, :-1]], axis=-1).reshape(-1, 4)
    return meshio.Mesh(np.c_[x.ravel(), y.ravel(), np.zeros(x.size)], [("quad", quads)])


def wall(mesh: meshio.Mesh, panels: Panel) -> fe.Model:
    """Panels on a fixed base, with a sideways force on their top right corner."""
    return (
        fe.Model(mesh, plane="xy")
        .elements(panels)
        .supports({"y": 0}, fix="pinned")
        .loads("push", on={"at": mesh.points.max(axis=0)}, force=[1e4, 0, 0])
    )


def main(folder: Path) -> None:
    mesh = rectangle(width=0.5, height=5.0, across=8, up=80)
    panels = Panel(mesh.cells_dict["quad"], thickness=0.02, E=210e9, nu=0.3, density=7850)
    model = wall(mesh, panels)
    pushed, modes = fe.static(model), fe.modal(model, modes=3)

    print(f"Sway: {1e3 * pushed.displacement[:, 0].max():.3f} mm")
    print(f"Largest vertical stress: {panels.stress(pushed.points, pushed.displacement)[..., 1].max() / 1e6:.1f} MPa")
    print("Frequencies:", ", ".join(f"{hertz:.2f}" for hertz in modes.frequency_hz), "Hz")
    print("Wrote", fe.write(pushed, folder / "static.pvd"), "and", fe.write(modes, folder / "modes.pvd"))


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "panel_results"))
