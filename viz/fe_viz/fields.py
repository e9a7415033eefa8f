"""One number at each sample of the curves, for colours and diagrams."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fe_io.errors import FileError
from fe_io.series import FORCE_COMPONENTS, Frame
from fe_viz.curves import Curves, Floats, Motion
from fe_viz.steps import is_unsigned


@dataclass(frozen=True, eq=False)
class Field:
    """`values` is (element, sample). `exact` says which samples are results, not interpolation; None means all."""

    label: str
    values: Floats
    exact: NDArray[np.intp] | None = None

    @property
    def limits(self) -> tuple[float, float]:
        finite = self.values[np.isfinite(self.values)]
        return (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)


def colour_limits(low: float, high: float) -> tuple[float, float]:
    """From zero if there is one sign, and the same on both sides of zero if there are two."""
    top = max(abs(low), abs(high)) or 1.0
    return (0.0, top) if low >= -1e-9 * top else (-top, 0.0) if high <= 1e-9 * top else (-top, top)


def default_field(curves: Curves, k: int, frame: Frame, motion: Motion | None) -> Field:
    """The size of the displacement, or of the twist in pure twist, or else the first result that there is."""
    if motion is not None and curves.is_twist(motion):
        return Field("twist", np.abs(motion.twist))
    names = [*frame.point_data, *frame.cell_data]
    if not names:
        raise FileError(f"{curves.outcome.name!r} holds no results. Use plot_model to see a model.")
    name = "displacement" if any(name.startswith("displacement") for name in names) else names[0]
    return find_field(curves, k, frame, motion, name)


def find_field(curves: Curves, k: int, frame: Frame, motion: Motion | None, wanted: str) -> Field:
    """An array, or a component such as "rotation.z". A vector gives its length.

    A plain name also finds a complex result's amplitude, and the larger magnitude of an envelope's two sides.
    """
    own = curves.outcome.series.geometry, curves.outcome.model
    points = {**own[1].point_data, **own[0].point_data, **frame.point_data}
    cells = {**own[1].cell_data, **own[0].cell_data, **frame.cell_data}
    name, _, component = (wanted, "", "") if wanted in points or wanted in cells else wanted.rpartition(".")
    if not name:
        name, component = wanted, ""

    def sampled(key: str) -> Field | None:
        if force := section_force(curves, k, frame, key):
            return force
        if key not in points and key not in cells:
            return None
        array = points[key] if key in points else cells[key]
        if array.dtype.kind not in "biuf":
            raise FileError(f"The array {key!r} holds text. Colour by an array of numbers.")
        return Field(key, curves.between_nodes(array) if key in points else curves.between(array, array))

    if name == "displacement" and motion is not None:
        waves = np.iscomplexobj(motion.displacement)
        found = Field(name + " amplitude" * waves, np.abs(motion.displacement) if waves else motion.displacement)
    elif plain := sampled(name) or sampled(f"{name}_amplitude"):
        found = plain
    elif high := sampled(f"{name}_max"):
        found = Field(f"peak {name}", np.fmax(np.abs(high.values), np.abs((sampled(f"{name}_min") or high).values)))
    else:
        listed = ", ".join([*frame.point_data, *frame.cell_data])
        raise FileError(f"{curves.outcome.name!r} has no array {wanted!r}. Its results are: {listed}.")
    return _one_component(found, component)


def _one_component(field: Field, component: str) -> Field:
    width = field.values.shape[2] if field.values.ndim == 3 else 1
    names = {3: ("x", "y", "z"), 6: FORCE_COMPONENTS}.get(width, ())
    if component in names:
        return Field(f"{field.label} {component}", field.values[..., names.index(component)])
    if component or width not in (1, 3):
        hint = f"Name one of its components: {', '.join(names)}." if names else "It has no named components."
        raise FileError(f"Cannot colour by {field.label}{'.' * bool(component)}{component}. {hint}")
    if width == 3:
        return Field(field.label, np.linalg.norm(field.values, axis=-1))
    return Field(field.label, field.values.reshape(field.values.shape[:2]), field.exact)


def section_force(curves: Curves, k: int, frame: Frame, key: str) -> Field | None:
    """A force such as "My" or "My_max" along the elements, or None if `key` is not one or was not stored.

    Stations give it where there are any. Otherwise it passes through each element's two ends and middle: a signed
    moment as a parabola, which is exact under a uniform load, and all else as two straight pieces.
    """
    component, _, variant = key.partition("_")
    if component not in FORCE_COMPONENTS:
        return None
    label, suffix = key.replace("_", " "), key.removeprefix(component)
    if key in (stations := curves.at_stations(k)):
        return Field(label, stations[key].astype(float))
    if key in frame.point_data:
        return Field(label, curves.between_nodes(frame.point_data[key]), np.array([0, curves.samples - 1]))
    middle = frame.cell_data.get(key)
    ends = [frame.cell_data.get(f"forces_{end}{suffix}") for end in ("start", "end")]
    s, last = curves.places, curves.samples - 1
    exact = np.array([0, last] if last % 2 else [0, last // 2, last])
    if ends[0] is None or ends[1] is None:
        return None if middle is None else Field(label, curves.between(middle, middle), np.array([last // 2]))
    start, end = (forces[:, FORCE_COMPONENTS.index(component)] for forces in (ends[0], ends[1]))
    if middle is None:
        return Field(label, curves.between(start, end), np.array([0, last]))
    smooth = component in ("My", "Mz") and variant in ("", "real", "imag") and not is_unsigned(curves.outcome)
    hump: Any = 4 * s * (1 - s) if smooth else 1 - np.abs(2 * s - 1)
    return Field(label, curves.between(start, end) + np.outer(middle - (start + end) / 2, hump), exact)
