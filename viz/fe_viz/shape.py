"""One step of a result, ready for any renderer."""

from dataclasses import dataclass
from numbers import Real
from typing import Self

import numpy as np

from fe_io.errors import FileError
from fe_viz.curves import Curves, Floats, Motion
from fe_viz.fields import Field, default_field, find_field
from fe_viz.steps import caption, has_amplitude


@dataclass(frozen=True, eq=False)
class Shape:
    """`motion` is None for a result that is coloured and not warped."""

    curves: Curves
    title: str
    field: Field
    motion: Motion | None

    @classmethod
    def of(cls, curves: Curves, k: int, scalars: str | None = None) -> Self:
        frame = curves.outcome.series.frame(k)
        motion = curves.motion(k, frame)
        field = default_field(curves, k, frame, motion) if scalars is None else None
        return cls(
            curves, caption(curves.outcome, k), field or find_field(curves, k, frame, motion, scalars or ""), motion
        )

    @property
    def is_complex(self) -> bool:
        return self.motion is not None and np.iscomplexobj(self.motion.displacement)

    @property
    def is_twist(self) -> bool:
        return self.motion is not None and self.curves.is_twist(self.motion)

    def scale(self, given: float | None = None) -> float:
        """The factor on displacements: `given`, or one that fits."""
        if given is not None and not (isinstance(given, Real) and np.isfinite(given)):
            raise FileError(f"`scale` is {given!r}. Give a number, or leave it out for an automatic scale.")
        if self.motion is None:
            if given:
                raise FileError(f"{self.title}: these values make no shape, so `scale` has no effect. Leave it out.")
            return 0.0
        if given is not None:
            return float(given)
        rounded = has_amplitude(self.curves.outcome)
        return self.curves.fitting_scale(self.motion.reach, self.motion.rotation, rounded=rounded)

    def posed(self, scale: float, turn: float = 0.0) -> tuple[Floats, Floats]:
        """The points and twist of the curves, `turn` radians of a cycle after the largest deflection."""
        rest = self.curves.rest
        if self.motion is None:
            return rest, np.zeros(rest.shape[:2])
        motion = self.motion.times(scale * np.exp(1j * (self.motion.peak_phase + turn)))
        return rest + motion.displacement, motion.twist

    def note(self, scale: float) -> str:
        """The line under the title."""
        if self.motion is None:
            return "undeformed"
        if not has_amplitude(self.curves.outcome):
            return ""
        return (
            f"displacements × {scale:g}" + f", at ωt = {np.degrees(self.motion.peak_phase) + 0:.0f}°" * self.is_complex
        )
