"""A scene as one interactive page that needs no network.

This calls trame-vtk's serializer itself, because PyVista's exporter starts a web server to do the same.
"""

import io
import json
import re
import zipfile
from html import escape
from typing import Any

from trame_vtk.modules.vtk import serializers
from trame_vtk.tools.vtksz2html import write_html

_REMOTE_ICON = re.compile(r"https://[\w./-]+/icon/favicon-")


def webpage(plotter: Any) -> str:
    """The viewer has no 2D text, so the titles are added as HTML."""
    page = io.StringIO()
    write_html(_archive(plotter.render_window), page)
    labels = [
        _label(actor, renderer.GetViewport(), plotter.window_size[1])
        for renderer in plotter.renderers
        for actor in renderer.actors.values()
        if actor.IsA("vtkTextActor") and actor.GetInput()
    ]
    before, end, after = _REMOTE_ICON.sub("data:,", page.getvalue()).rpartition("</body>")
    # The viewer empties the body, so the titles go beside it.
    markup = json.dumps("".join(labels)).replace("<", "\\u003c")
    return f'{before}<script>document.documentElement.insertAdjacentHTML("beforeend", {markup})</script>{end}{after}'


def _archive(window: Any) -> bytes:
    serializers.initialize_serializers()
    context = serializers.SynchronizationContext()
    context.set_ignore_last_dependencies(True)
    scene = serializers.serialize(None, window, serializers.reference_id(window), context, 1)
    # The corner axes are a renderer on a higher layer, which the viewer would draw without turning it.
    overlays = {serializers.reference_id(renderer) for renderer in window.GetRenderers() if renderer.GetLayer()}
    scene["dependencies"] = [part for part in scene["dependencies"] if part["id"] not in overlays]
    scene["calls"] = [call for call in scene["calls"] if not any(key in str(call) for key in overlays)]
    camera = window.GetRenderers().GetFirstRenderer().GetActiveCamera()
    scene["extra"] = {"centerOfRotation": camera.GetFocalPoint(), "camera": serializers.reference_id(camera)}
    arrays = {
        entry["hash"]: {**entry, "content": context.get_cached_data_array(entry["hash"], False)}
        for entry in serializers.extract_array_hash(scene)
    }
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("index.json", json.dumps({"scene": scene, "hashes": arrays}))
    return archive.getvalue()


def _label(actor: Any, viewport: tuple[float, float, float, float], height: int) -> str:
    (left, bottom, right, top), (x, y), text = viewport, actor.GetPosition(), actor.GetTextProperty()
    across, down = 100 * (left + x * (right - left)), 100 * (1 - bottom - y * (top - bottom))
    side = f"right:{100 - across:.2f}%" if text.GetJustification() else f"left:{across:.2f}%"
    colour = ",".join(str(round(255 * part)) for part in text.GetColor())
    style = f"position:fixed;z-index:9;pointer-events:none;{side};top:{down:.2f}%;color:rgb({colour});"
    style += f"font:{100 * text.GetFontSize() / height:.2f}vh sans-serif"
    words = escape(actor.GetInput().replace(r"\$", "$"))
    return f'<div style="{style}">{words}</div>'
