"""`mesh.fe` on PyVista meshes. PyVista imports this module, by its entry point, when `fe` is first asked for."""

from __future__ import annotations

import inspect
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, cast

import pyvista as pv

import fe_plugin as fe
from fe_io.meshes import to_pyvista, to_tagged
from fe_plugin import tagging
from fe_plugin.case.boundary import file_errors
from fe_plugin.case.wording import suggestion
from fe_plugin.job import warn

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from fe_io.mesh import TaggedMesh
    from fe_plugin.case.picking import Picked, Wanted
    from fe_plugin.model import On, Table

_MODEL_KEYS = ("plane", "up", "mass", "subdivide", "merge", "limits", "loads", "probes")


@pv.register_dataset_accessor("fe", pv.DataObject)
class Accessor:
    """Tags, solves and draws a mesh of lines. The mesh is never changed, and is read afresh at every call.

    The `with_` methods return a new mesh of two-node lines. Their `on` is a selector or a boolean array. The analyses
    need a mesh that carries its own data, and take the keywords of `model` beside those of `fe.modal` and its kin.
    """

    def __init__(self, mesh: pv.DataObject) -> None:
        self._mesh = mesh

    @property
    def groups(self) -> tuple[str, ...]:
        """The names of the groups, or their numbers if they have none."""
        return tuple(dict.fromkeys(group.label for group in self._tagged().groups))

    def with_members(
        self,
        on: On | ArrayLike = "all",
        *,
        type: Literal["beam", "truss"] | None = None,
        section: fe.Section | Table | None = None,
        material: fe.Material | Table | None = None,
        z_axis: ArrayLike | None = None,
        added_mass: float | None = None,
    ) -> pv.UnstructuredGrid:
        """Set the cell arrays of the selected lines. Without `type`, a section that has only an area is a truss."""
        mesh, picked = self._pick(on, "with_members", "cells")
        keys = {"type": type, "section": section, "material": material, "z_axis": z_axis, "added_mass": added_mass}
        return self._new(tagging.with_members(mesh, picked.cells, keys))

    def with_supports(self, on: On | ArrayLike, *, fix: str | Sequence[str] = "all") -> pv.UnstructuredGrid:
        """Add to the point array `fix`: "all", "pinned" or a list of DOFs."""
        mesh, picked = self._pick(on, "with_supports", "nodes")
        return self._new(tagging.with_supports(mesh, picked.nodes, fix))

    def with_masses(self, on: On | ArrayLike, *, mass: float) -> pv.UnstructuredGrid:
        """Add `mass` to each selected node, in the point array `mass`."""
        mesh, picked = self._pick(on, "with_masses", "nodes")
        return self._new(tagging.with_masses(mesh, picked, mass))

    def with_node_group(self, name: str, on: On | ArrayLike) -> pv.UnstructuredGrid:
        """Name the selected nodes, for selectors. The group is saved with the mesh."""
        mesh, picked = self._pick(on, "with_node_group", "nodes")
        return self._new(tagging.with_group(mesh, name, 0, picked.nodes))

    def with_line_group(self, name: str, on: On | ArrayLike) -> pv.UnstructuredGrid:
        """Name the selected lines, for selectors. The group is saved with the mesh."""
        mesh, picked = self._pick(on, "with_line_group", "cells")
        return self._new(tagging.with_group(mesh, name, 1, picked.cells))

    def model(
        self, *, loads: Mapping[str, Table] | None = None, probes: Mapping[str, Table] | None = None, **settings: Any
    ) -> fe.Model:
        """The `fe.Model`, with its `settings`. `loads` and `probes` hold a table for each name, as a case does."""
        _require_keys(settings, _MODEL_KEYS, "model")
        model = fe.Model(self._mesh, **settings)
        for kind, named in ("loads", loads or {}), ("probes", probes or {}):
            if not isinstance(named, Mapping) or not all(isinstance(table, Mapping) for table in named.values()):
                raise fe.InputError(f'{kind}: give a table for each name, as in {kind}={{"tip": {{"on": ...}}}}.')
            for name, table in named.items():
                _require_keys(table, _parameters(getattr(model, kind)), f"{kind}.{name}")
                model = getattr(model, kind)(name, **{"on": None, **table})
        return model

    def static(self, **keys: Any) -> fe.StaticResult:
        """Displacements, section forces and reactions under `loads`."""
        return cast("fe.StaticResult", self._solve("static", keys))

    def modal(self, modes: int | None = None, **keys: Any) -> fe.ModalResult:
        """The lowest `modes` (10 by default), or all up to `max_frequency` in Hz."""
        return cast("fe.ModalResult", self._solve("modal", {"modes": modes, **keys}))

    def transient(self, *, dt: float, duration: float, **keys: Any) -> fe.TransientResult:
        """The response in time."""
        return cast("fe.TransientResult", self._solve("transient", {"dt": dt, "duration": duration, **keys}))

    def harmonic(self, *, frequencies: ArrayLike | Table, **keys: Any) -> fe.HarmonicResult:
        """The steady response at `frequencies` in Hz."""
        return cast("fe.HarmonicResult", self._solve("harmonic", {"frequencies": frequencies, **keys}))

    def spectrum(self, *, spectrum: Table, **keys: Any) -> fe.SpectrumResult:
        """Peak responses to a response spectrum."""
        return cast("fe.SpectrumResult", self._solve("spectrum", {"spectrum": spectrum, **keys}))

    def random(self, *, psd: ArrayLike, **keys: Any) -> fe.RandomResult:
        """RMS responses to `loads` scaled by a process with the one-sided `psd`."""
        return cast("fe.RandomResult", self._solve("random", {"psd": psd, **keys}))

    def buckling(self, **keys: Any) -> fe.BucklingResult:
        """The lowest factors on `loads` at which the structure buckles."""
        return cast("fe.BucklingResult", self._solve("buckling", keys))

    def complex_modal(self, modes: int | None = None, **keys: Any) -> fe.ComplexModalResult:
        """Damped modes, with their damping ratios."""
        return cast("fe.ComplexModalResult", self._solve("complex_modal", {"modes": modes, **keys}))

    def reduction(self, *, keep: Table, **keys: Any) -> fe.ReductionResult:
        """Reduced matrices and their modes."""
        return cast("fe.ReductionResult", self._solve("reduction", {"keep": keep, **keys}))

    def plot(self, result: fe.Result | None = None, **options: Any) -> pv.Plotter:
        """Draw a `result` as `fe.plot` does, or without one the model, as `fe.plot_model` does."""
        if result is not None:
            return fe.plot(result, **options)
        return fe.plot_model(self.model(**_taken(options, _MODEL_KEYS)), **options)

    def plot_modes(self, modes: int | fe.Result = 6, **options: Any) -> pv.Plotter:
        """Draw the modes of a result side by side, or find this many and draw them."""
        if isinstance(modes, fe.Result):
            return fe.plot_modes(modes, **options)
        result = self.modal(modes, **_taken(options, _MODEL_KEYS))
        return fe.plot_modes(result, len(result.frequency_hz), **options)

    def _solve(self, kind: str, keys: dict[str, Any]) -> Any:
        """Every load acts, but for those that `prestress`, `initial` or a spectrum names."""
        solve = getattr(fe, kind)
        known = _parameters(solve)
        _require_keys(keys, (*known, *_MODEL_KEYS), kind)
        settings = _taken(keys, _MODEL_KEYS)
        model = self.model(**settings)
        claims = [keys.get("prestress")]
        for key, part in ("initial", "loads"), ("spectrum", "load"), ("vertical_spectrum", "load"):
            claims += [keys[key].get(part)] if isinstance(keys.get(key), Mapping) else []
        claimed = [name for claim in claims if claim for name in ([claim] if isinstance(claim, str) else claim)]
        if acting := [name for name in settings.get("loads") or () if name not in claimed]:
            if "loads" not in known:
                raise fe.InputError(f"loads.{acting[0]}: a {kind} analysis does not use this load. Remove it.")
            keys["loads"] = acting
        return solve(model, **keys)

    def _tagged(self) -> TaggedMesh:
        with file_errors():
            return to_tagged(self._mesh)

    def _pick(self, on: Any, where: str, wanted: Wanted) -> tuple[TaggedMesh, Picked]:
        mesh = self._tagged()
        return mesh, tagging.pick(mesh, on, where, wanted, cast("pv.DataSet", self._mesh).n_cells)

    def _new(self, mesh: TaggedMesh) -> pv.UnstructuredGrid:
        warn(mesh.warnings, 2)
        return to_pyvista(mesh)


def _parameters(function: Any) -> list[str]:
    """The names after the first."""
    return list(inspect.signature(function).parameters)[1:]


def _taken(keys: dict[str, Any], names: Sequence[str]) -> dict[str, Any]:
    return {name: keys.pop(name) for name in names if name in keys}


def _require_keys(keys: Mapping[str, Any], known: Sequence[str], where: str) -> None:
    for key in keys:
        if key not in known:
            listing = ", ".join(dict.fromkeys(known))
            raise fe.InputError(f"{where}: there is no key {key!r}.{suggestion(str(key), known)} It takes {listing}.")
