"""What `fe-plugin paraview` has ParaView run first: load the plugin, and show the file, if one was named."""

import inspect
import os

# Some builds of ParaView 5.11 import this function, which Python 3.11 has not, before they load any Python plugin.
vars(inspect).setdefault("getargspec", inspect.getfullargspec)


def start(plugin: str, file: str) -> None:
    from paraview import simple

    simple.LoadPlugin(plugin, remote=False, ns=vars(simple))
    if not file:
        return
    name = os.path.basename(file)  # noqa: PTH119
    if file.lower().endswith(".toml"):
        source = simple.FECaseReader(FileName=file, registrationName=name)
    elif file.lower().endswith(".pvsm"):
        simple.LoadState(file)
        return
    else:
        source = simple.OpenDataFile(file, registrationName=name)
    scene, view = simple.GetAnimationScene(), simple.GetActiveViewOrCreate("RenderView")
    scene.UpdateAnimationUsingDataTimeSteps()
    scene.GoToFirst()
    display = simple.Show(source, view)
    display.LineWidth = 3
    for array in {"displacement", "displacement_amplitude"} & set(source.PointData.keys()):
        simple.ColorBy(display, ("POINTS", array, "Magnitude"))
    low, high = source.GetDataInformation().GetBounds()[4:]
    if high > low:
        view.CameraFocalPoint, view.CameraPosition, view.CameraViewUp = [0, 0, 0], [-1, -2, 0.8], [0, 0, 1]
    simple.ResetCamera(view)


start(os.environ["FE_PLUGIN_FILE"], os.environ.get("FE_PLUGIN_OPEN", ""))
