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
    simple.Show(source, view).LineWidth = 3
    simple.ResetCamera(view)


start(os.environ["FE_PLUGIN_FILE"], os.environ.get("FE_PLUGIN_OPEN", ""))
