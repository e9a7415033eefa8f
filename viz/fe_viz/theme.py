"""The colours of all pictures."""

from matplotlib import colormaps
from matplotlib.colors import Colormap, LinearSegmentedColormap

from fe_io.errors import FileError

INK = "#1f2937"
MUTED = "#6b7280"
GHOST = "#c4c9d1"
STEEL = "#8fa3ba"
SUPPORT = "#0f766e"
MASS = "#b45309"
POSITIVE = "#dc4c3e"
NEGATIVE = "#2f6fd0"
AXES = ("#dc2626", "#16a34a", "#2563eb")
LOADS = ("#dc2626", "#7c3aed", "#ea8a0c", "#db2777", "#0891b2", "#65a30d")

# Neither map comes near white, so a thin member shows against the page at every value.
_ONE_SIGN = LinearSegmentedColormap.from_list("rising", ["#27408b", "#1f8ac0", "#2fb8a0", "#f2b632", "#e0442e"])
_TWO_SIGNS = LinearSegmentedColormap.from_list("signed", ["#1d4ed8", "#5b9be0", "#b8bcc4", "#ee8866", "#c81e1e"])


def colour_map(name: str | None, limits: tuple[float, float]) -> Colormap:
    if name is None:
        return _ONE_SIGN if limits[0] >= 0 else _TWO_SIGNS if limits[1] > 0 else _ONE_SIGN.reversed()
    if name not in colormaps:
        raise FileError(f"matplotlib has no colour map {name!r}. Try 'viridis' or 'coolwarm'.")
    return colormaps[name]
