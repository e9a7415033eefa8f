"""Recovered quantities, kept linear in the motion until the last moment.

Stress and energy are not linear, so they travel as the signed values that they are made from. That lets modes,
directions and phases be combined first, fibre by fibre.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fe_plugin.core.arrays import Flags, Floats, Numbers, Sparse
from fe_plugin.core.equations import apply

Fibre = Callable[[Any, Any], Numbers]  # the stress at the fibre (cy, cz): σN + cy·σy + cz·σz


@dataclass(frozen=True, eq=False)
class Linear:
    """`values` has one row a step."""

    values: Numbers

    def at_steps(self) -> Numbers:
        return self.values


@dataclass(frozen=True, eq=False)
class Stress(Linear):
    """`values` (step, 3, cut, item) are N / A, My / Wy and Mz / Wz. An item's stress is the largest of its cuts'."""

    circular: Flags

    def at_steps(self) -> Numbers:
        axial, about_y, about_z = self.values.swapaxes(0, 1)
        if np.iscomplexobj(axial):
            return self.largest(lambda y, z: axial + y * about_y + z * about_z)
        bending = np.abs(about_y) + np.abs(about_z)
        if self.circular.any():
            bending = np.where(self.circular, np.sqrt(about_y**2 + about_z**2), bending)
        return np.asarray((bending + np.abs(axial)).max(axis=-2))

    def largest(self, fibre: Fibre) -> Numbers:
        """The value of largest magnitude among the corners, or round the circle, of all cuts."""
        best = fibre(1, 1)
        for corner in (1, -1), (-1, 1), (-1, -1):
            trial = fibre(*corner)
            best = np.where(np.abs(trial) > np.abs(best), trial, best)
        if self.circular.any():
            best = np.where(self.circular, _round_the_circle(fibre), best)
        return np.take_along_axis(best, np.abs(best).argmax(axis=-2, keepdims=True), axis=-2)[..., 0, :]


@dataclass(frozen=True, eq=False)
class Energy(Linear):
    """`values` (step, deformation) are elastic forces, and `weights` sum their squares into each item's energy."""

    weights: Sparse

    def compact(self) -> "Energy":
        """Without the values that no item uses."""
        used = np.unique(self.weights.indices)
        return Energy(self.values[:, used], Sparse(self.weights[:, used]))

    def at_steps(self) -> Numbers:
        swing = apply(self.weights, self.values**2)
        if not np.iscomplexobj(swing):
            return swing
        peak = (apply(self.weights, np.abs(self.values) ** 2) + np.abs(swing)) / 2
        return np.asarray(peak * np.exp(1j * np.angle(swing)))


Fields = Mapping[str, Linear]


def mapped(fields: Fields, change: Callable[[Numbers], Numbers]) -> Fields:
    return {name: replace(field, values=change(field.values)) for name, field in fields.items()}


def joined_fields(parts: list[Fields]) -> Fields:
    """The steps of all parts, one after the other."""
    return {
        name: replace(field, values=np.concatenate([part[name].values for part in parts]))
        for name, field in parts[0].items()
    }


def at_steps(fields: Fields) -> dict[str, Numbers]:
    return {name: field.at_steps() for name, field in fields.items()}


def _round_the_circle(fibre: Fibre) -> Numbers:
    """The stress has two lobes at most, so the best of 16 fibres is refined, and so is the best well away from it."""
    angles = np.arange(16) * np.pi / 8
    sizes = np.abs([fibre(np.cos(angle), np.sin(angle)) for angle in angles])
    first = angles[sizes.argmax(axis=0)]
    second = angles[(sizes * (np.cos(np.subtract.outer(angles, first)) < 0.5)).argmax(axis=0)]
    one, other = _climbed(fibre, first), _climbed(fibre, second)
    return np.where(np.abs(other) > np.abs(one), other, one)


def _climbed(fibre: Fibre, angle: Floats) -> Numbers:
    best = fibre(np.cos(angle), np.sin(angle))
    for step in np.pi / 2.0 ** np.arange(4, 14):
        for trial in angle - step, angle + step:
            values = fibre(np.cos(trial), np.sin(trial))
            better = np.abs(values) > np.abs(best)
            best, angle = np.where(better, values, best), np.where(better, trial, angle)
    return best


@dataclass(frozen=True, eq=False)
class Magnitudes:
    """Unsigned values of `fields`, each as a function of the fibre, which only stress depends on."""

    fields: Fields
    sizes: Mapping[str, Fibre]

    @classmethod
    def root_sum_square(cls, parts: Iterable[Fields]) -> "Magnitudes":
        """Over all the rows of all `parts`."""
        sums: dict[str, Floats] = {}
        for fields in parts:
            for name, field in fields.items():
                values = field.values
                formula = "ka...,kb...->ab..." if isinstance(field, Stress) else "k...,k...->..."
                sums[name] = sums.get(name, 0) + np.einsum(formula, values, values.conj()).real
        sizes = {name: _root(sums[name], isinstance(field, Stress)) for name, field in fields.items()}
        return cls(mapped(fields, lambda values: values[:0].copy()), sizes)

    @classmethod
    def absolute_sum(cls, parts: Iterable[Fields]) -> "Magnitudes":
        sums: dict[str, Floats] = {}
        kept: dict[str, list[Numbers]] = {}
        for fields in parts:
            for name, field in fields.items():
                if isinstance(field, Stress):
                    kept.setdefault(name, []).extend(field.values)
                else:
                    sums[name] = sums.get(name, 0) + np.abs(field.values).sum(axis=0)
        sizes = {name: _constant(total) for name, total in sums.items()} | {
            name: _summed(rows) for name, rows in kept.items()
        }
        return cls(mapped(fields, lambda values: values[:0].copy()), sizes)

    @classmethod
    def combined(cls, parts: list["Magnitudes"], rule: Callable[[Floats], Floats]) -> "Magnitudes":
        """`rule` reduces the parts, stacked along the first axis."""

        def size(name: str) -> Fibre:
            return lambda y, z: rule(np.stack([part.sizes[name](y, z) for part in parts]))

        return cls(parts[0].fields, {name: size(name) for name in parts[0].sizes})

    def values(self) -> dict[str, Numbers]:
        """As one step."""
        found = {}
        for name, field in self.fields.items():
            size = self.sizes[name]
            found[name] = (
                field.largest(size)[None]
                if isinstance(field, Stress)
                else replace(field, values=size(0, 0)[None]).at_steps()
            )
        return found


def _constant(values: Floats) -> Fibre:
    return lambda y, z: values


def _summed(rows: list[Numbers]) -> Fibre:
    return lambda y, z: np.asarray(sum(np.abs(row[0] + y * row[1] + z * row[2]) for row in rows))


def _root(s: Floats, stress: bool) -> Fibre:
    if not stress:
        return _constant(np.sqrt(s))
    return lambda y, z: np.sqrt(
        np.maximum(s[0, 0] + y * (2 * s[0, 1] + y * s[1, 1] + 2 * z * s[1, 2]) + z * (2 * s[0, 2] + z * s[2, 2]), 0)
    )
