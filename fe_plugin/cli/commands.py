"""The commands and their options."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from fe_plugin._version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

CaseFile = Annotated[Path, typer.Argument(metavar="CASE.toml", help="The case file.", show_default=False)]
MeshFile = Annotated[Path, typer.Argument(metavar="MESH", help="The mesh file.", show_default=False)]
Out = Annotated[
    Path | None, typer.Option("--out", "-o", metavar="DIR", help="The folder for results. Default: NAME_results.")
]


def results_folder(source: Path, out: Path | None) -> Path:
    return out or Path(f"{source.stem}_results")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"fe-plugin {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
    debug: Annotated[bool, typer.Option("--debug", help="Show the traceback of an error.")] = False,
) -> None:
    """Structural dynamics of frames and trusses, for Gmsh, PyVista and ParaView."""


@app.command()
def run(
    case: CaseFile,
    out: Out = None,
    only: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Run this analysis only. May repeat.")] = None,
) -> None:
    """Run the analyses of a case."""
    from fe_plugin.cli.solving import run_case

    run_case(case, results_folder(case, out), only or ())


@app.command()
def modal(
    mesh: MeshFile,
    modes: Annotated[int, typer.Option("--modes", "-n", min=1, help="How many modes.")] = 10,
    out: Out = None,
) -> None:
    """Find the modes of a mesh that carries its own data."""
    from fe_plugin.cli.solving import run_case

    case = {"mesh": str(mesh), "analyses": {"modal": {"type": "modal", "modes": modes}}}
    run_case(case, results_folder(mesh, out), ())


@app.command()
def init(
    mesh: MeshFile,
    out: Annotated[
        Path | None, typer.Option("--out", "-o", metavar="CASE.toml", help="Default: beside the mesh.")
    ] = None,
) -> None:
    """Write a commented starter case for a mesh."""
    from fe_plugin.cli.starter import write_starter

    path = write_starter(mesh, out or mesh.with_suffix(".toml"))
    print(f"Wrote {path}. Set its material, sections and supports, then run: fe-plugin check {shlex.quote(str(path))}")


@app.command()
def check(case: CaseFile, out: Out = None) -> None:
    """Validate a case without solving it, and write model.vtu."""
    from fe_plugin.cli.solving import check_case

    check_case(case, results_folder(case, out))


@app.command()
def demo(
    name: Annotated[
        str | None, typer.Argument(help="The sample. Default: list them all, and run the footbridge.")
    ] = None,
    out: Annotated[Path | None, typer.Option("--out", "-o", metavar="DIR", help="Default: NAME_results.")] = None,
    list_only: Annotated[bool, typer.Option("--list", help="List the samples, and run none.")] = False,
) -> None:
    """Copy a bundled sample out and run it."""
    from fe_plugin.cli.samples import run_demo

    run_demo(name, out, list_only)


@app.command()
def view(
    result: Annotated[Path, typer.Argument(metavar="RESULT.pvd", help="A series, an envelope or model.vtu.")],
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a .png, .gif or .html file.")] = None,
    mode: Annotated[int | None, typer.Option(metavar="N", help="The mode to show.")] = None,
    time: Annotated[float | None, typer.Option(metavar="T", help="Show the step nearest to this time.")] = None,
    frequency: Annotated[float | None, typer.Option(metavar="HZ", help="Or to this frequency.")] = None,
    scalars: Annotated[str | None, typer.Option(metavar="NAME", help="The array to colour by.")] = None,
    style: Annotated[str | None, typer.Option(metavar="NAME", help="lines, tubes or sections.")] = None,
    scale: Annotated[float | None, typer.Option(metavar="X", help="The factor on displacements.")] = None,
) -> None:
    """Show a result in a PyVista window, or save a picture of it."""
    from fe_plugin.cli import showing

    look = {"mode": mode, "time": time, "frequency": frequency, "scalars": scalars, "style": style, "scale": scale}
    showing.view(result, save, look)


@app.command()
def report(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder of results.")]) -> None:
    """Write one self-contained report.html in a folder of results."""
    from fe_plugin.cli import showing

    showing.report(folder)


@app.command()
def sweep(
    case: CaseFile,
    out: Out = None,
    jobs: Annotated[
        int | None, typer.Option("--jobs", "-j", min=1, metavar="N", help="Runs at once. Default: one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
    ] = None,
) -> None:
    """Run every combination of a case's [sweep], and write sweep.csv."""
    from fe_plugin.cli.sweeping import run_sweep

    run_sweep(case, results_folder(case, out), jobs, scheduler)


@app.command()
def paraview(
    file: Annotated[Path | None, typer.Argument(metavar="[FILE]", help="A case, a result or a VTK mesh.")] = None,
    plugin_path: Annotated[bool, typer.Option("--plugin-path", help="Print the plugin file's path, and stop.")] = False,
    serve: Annotated[Path | None, typer.Option(hidden=True)] = None,
) -> None:
    """Start ParaView with the plugin loaded."""
    if serve:
        from fe_plugin.cli import paraview_solver

        paraview_solver.serve(serve)
    else:
        from fe_plugin.cli.paraview import paraview as start

        start(file, plugin_path)


@app.command()
def schema() -> None:
    """Print the JSON Schema of case files, for an editor's completion."""
    import json

    from fe_plugin.case.read import json_schema

    print(json.dumps(json_schema(), indent=2))
