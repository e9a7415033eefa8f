"""What `fe-plugin view` shows."""

from typing import Any

from fe_io.series import Outcome
from fe_viz.scenes.results import plot


def view(outcome: Outcome, save: Any = None, **options: Any) -> Any:
    """Open a window with a slider over the steps, or save a .png, .gif or .html file. Options are those of `plot`."""
    given = {name: value for name, value in options.items() if value is not None}
    given.setdefault("slider", save is None)
    return plot(outcome, save=save, **given)
