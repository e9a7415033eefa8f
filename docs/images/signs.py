"""Remakes the figure of the sign conventions: python docs/images/signs.py"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

INK, STEEL, FACE = "#1f2937", "#dbe2ea", "#b7c4d4"
COLOURS = "#dc2626", "#16a34a", "#2563eb"
# The local x, y and z on the page: y points away from the reader.
X, Y, Z = AXES = np.array([[1.0, 0.0], [0.62, 0.5], [0.0, 1.0]])


def arrow(ax, start, end, colour, heads=1):
    start, end = np.array(start, float), np.array(end, float)
    along = (end - start) / np.linalg.norm(end - start)
    style = {"arrowstyle": "-|>", "color": colour, "lw": 1.8, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 16}
    for head in range(heads):
        ax.annotate("", end - 0.17 * head * along, start, arrowprops=style)


def label(ax, place, text, colour=INK, size=13):
    ax.text(*place, text, color=colour, size=size, ha="center", va="center")


def triad(ax, origin, length):
    for axis, name, colour in zip(AXES, "xyz", COLOURS, strict=True):
        arrow(ax, origin, origin + length * axis, colour)
        label(ax, origin + (length + 0.2) * axis, name, colour)


def cut(ax):
    face = np.array([0.4 * y * Y + 0.5 * z * Z for y, z in [(-1, -1), (1, -1), (1, 1), (-1, 1)]])
    back = face - 2.3 * X
    for corners in [face[0], face[3], back[3], back[0]], [face[3], face[2], back[2], back[3]]:
        ax.fill(*np.transpose(corners), fc=STEEL, ec=INK)
    ax.fill(*face.T, fc=FACE, ec=INK)
    names = ("N", "T"), ("Vy", "My"), ("Vz", "Mz")
    for axis, (force, moment), colour in zip(AXES, names, COLOURS, strict=True):
        along = axis / np.linalg.norm(axis)
        aside = 0.28 * np.array([along[1], -along[0]])
        arrow(ax, [0, 0], 1.25 * along, colour)
        arrow(ax, 1.45 * along, 2.35 * along, colour, heads=2)
        label(ax, 1.05 * along + aside, force, colour)
        label(ax, 2.1 * along + 1.15 * aside, moment, colour)
    triad(ax, np.array([-2.55, 1.05]), 0.75)
    label(ax, (-2.35, -0.95), "first node", size=11)
    label(ax, (0, -0.95), "cut", size=11)
    label(ax, (0, -1.5), "Positive forces on the face whose normal is +x.\nTwo heads: a right-handed moment.", size=11)


def cantilever(ax):
    left, right, level = -2.0, 2.0, 0.1
    ax.fill([left, left, right], [level, level + 0.9, level], fc="#fbe3e0", ec="#dc4c3e")
    ax.fill([left - 0.25, left, left, left - 0.25], [-0.5, -0.5, 1.2, 1.2], fc="white", ec=INK, hatch="////")
    ax.plot([left, right], [level, level], color=INK, lw=4, solid_capstyle="butt")
    arrow(ax, (right, level + 1.2), (right, level + 0.04), INK)
    label(ax, (right + 0.22, level + 1.0), "P")
    label(ax, (-1.2, 0.42), "My = +PL", size=11)
    label(ax, (0, -0.2), "L")
    label(ax, (0, -0.7), "Vz = −P", size=11)
    triad(ax, np.array([-0.5, 1.3]), 0.75)
    label(ax, (0, -1.5), "A positive My stretches the +z side,\nso hogging is positive and sagging negative.", size=11)


def main():
    figure = Figure(figsize=(10, 4))
    figure.subplots_adjust(0, 0, 1, 1, 0)
    for ax, draw in zip(figure.subplots(1, 2), (cut, cantilever), strict=True):
        draw(ax)
        ax.set(xlim=(-2.95, 2.85), ylim=(-1.95, 2.55), aspect="equal")
        ax.set_axis_off()
    figure.savefig(Path(__file__).with_suffix(".png"), dpi=100)


if __name__ == "__main__":
    main()
