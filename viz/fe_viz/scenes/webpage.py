"""A scene as one interactive page that needs no network."""

from html import escape
from typing import Any


def webpage(plotter: Any) -> str:
    """The exporter leaves out 2D text, so the titles are added as HTML."""
    page: str = plotter.trame.export_html(None).read()
    labels = [
        _label(actor, renderer.GetViewport(), plotter.window_size[1])
        for renderer in plotter.renderers
        for actor in renderer.actors.values()
        if actor.IsA("vtkTextActor") and actor.GetInput()
    ]
    before, end, after = page.rpartition("</body>")
    return before + "".join(labels) + end + after


def _label(actor: Any, viewport: tuple[float, float, float, float], height: int) -> str:
    (left, bottom, right, top), (x, y), text = viewport, actor.GetPosition(), actor.GetTextProperty()
    across, down = 100 * (left + x * (right - left)), 100 * (1 - bottom - y * (top - bottom))
    side = f"right:{100 - across:.2f}%" if text.GetJustification() else f"left:{across:.2f}%"
    colour = ",".join(str(round(255 * part)) for part in text.GetColor())
    style = f"position:fixed;z-index:9;pointer-events:none;{side};top:{down:.2f}%;color:rgb({colour});"
    style += f"font:{100 * text.GetFontSize() / height:.2f}vh sans-serif"
    words = escape(actor.GetInput().replace(r"\$", "$"))
    return f'<div style="{style}">{words}</div>'
