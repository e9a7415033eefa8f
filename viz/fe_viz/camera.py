"""Where to look from."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from fe_viz.curves import Floats, extent, unit
from fe_viz.options import require_choice

_FACING = {"xy": (0, 0, 1), "xz": (0, -1, 0), "yz": (1, 0, 0)}


@dataclass(frozen=True, eq=False)
class Camera:
    """The picture's axes in the model, as rows: right, up, and towards the viewer."""

    axes: Floats
    flat: bool

    @classmethod
    def facing(cls, points: Floats, summary: Mapping[str, Any], view: str | None = None) -> Self:
        """Square on to the model's plane, or to one that holds all of `points`; otherwise from above one corner."""
        up, spans = summary.get("up") or "z", np.ptp(points.reshape(-1, 3), axis=0)
        if view is None:
            planes = ["xz", "yz", "xy"] if up == "z" else ["xy", "yz", "xz"]
            holding = (plane for plane in planes if np.abs(_FACING[plane]) @ spans < 1e-6 * extent(points))
            view = summary.get("plane") or next(holding, "iso")
        require_choice("view", view, ["iso", *_FACING])
        upward = np.eye(3)["xyz".index(up)]
        if view == "iso":
            front = np.array(_FACING["xz" if up == "z" else "xy"], dtype=float)
            along, side = (0.55, 1.0) if spans[0] >= 0.5 * np.abs(front) @ spans else (1.0, 0.55)
            toward = unit(along * np.eye(3)[0] + side * front + 0.5 * upward)
        else:
            toward = np.array(_FACING[view], dtype=float)
            if up not in view:
                toward, upward = upward, np.array((0.0, 1, 0) if up == "z" else (0.0, 0, -1))
        right = unit(np.cross(upward, toward))
        return cls(np.array([right, np.cross(toward, right), toward]), view != "iso")

    def project(self, points: Floats) -> Floats:
        """(..., 3): across, up and depth in the picture."""
        return points @ self.axes.T
