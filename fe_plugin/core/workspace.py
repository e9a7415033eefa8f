"""What the analyses of one structure share: its assembly, its factorisation, its modes and its recovery operators."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fe_plugin.core.arrays import Floats, Ints
from fe_plugin.core.conditioning import prepare, require_support
from fe_plugin.core.discretisation import Estimator
from fe_plugin.core.equations import Equations, apply
from fe_plugin.core.errors import InputError, counted
from fe_plugin.core.grid import is_beam, make_grid
from fe_plugin.core.linalg.factor import SingularError
from fe_plugin.core.loading import Factors, Loading, make_loading
from fe_plugin.core.loads import Gravity, MovingForce, SupportMotion, Unbalance
from fe_plugin.core.modes import Modes, ModeSearch, oriented
from fe_plugin.core.motion import Motion
from fe_plugin.core.prestress import Prestress
from fe_plugin.core.recovery import Recovery
from fe_plugin.core.structure import Structure
from fe_plugin.core.system import System, assemble

_MOST_REFINEMENTS = 12
_COARSE = 0.01


@dataclass(frozen=True)
class ModeRequest:
    """A `count` of modes, or all up to `max_frequency` in Hz, each to a relative `accuracy` if that is given."""

    count: int | None = None
    max_frequency: float | None = None
    accuracy: float | None = None


class Problem:
    """One set of equations, with all that has been worked out from it."""

    def __init__(self, equations: Equations, prestress: Prestress | None = None) -> None:
        self.equations, self.prestress = equations, prestress
        self._prestressed: dict[tuple[tuple[str, float], ...], Problem] = {}

    @cached_property
    def recovery(self) -> Recovery:
        return Recovery(self.equations)

    @cached_property
    def search(self) -> ModeSearch:
        return ModeSearch(self.equations)

    @property
    def estimator(self) -> Estimator:
        return Estimator.of(self.equations.system)

    @property
    def warnings(self) -> list[str]:
        equations = self.equations
        found = [] if self.prestress is None else self.prestress.omissions()
        if equations.rigid_count and len(equations.system.constraints.restrained):
            found.append(
                f"The supports leave {counted(equations.rigid_count, 'rigid-body mode')} free. "
                "If that is not meant, add "
                "supports or join loose pieces."
            )
        if equations.pins is not None:
            dofs = equations.lead[equations.pins.indices]
            found.append(
                f"No support holds {counted(len(dofs), 'rigid motion')} without mass, such as a twist. "
                "That is no mode, "
                f"so it is held at {equations.system.dofs.describe(int(dofs[0]))}. Add a support to choose the place."
            )
        if equations.error > 1e-6:
            found.append(
                f"Round-off may reach {equations.error:.0e} of the results: stiffnesses differ too widely, "
                "or a part is "
                'almost a mechanism. Use type = "rigid" in place of very large stiffnesses, and check the supports.'
            )
        unknown = self.recovery.rigid.unknown
        if len(unknown):
            found.append(
                f"The section forces of {counted(len(unknown), 'rigid element')} are NaN, the first in "
                f"{equations.system.grid.describe_element(int(unknown[0]))}: they form a loop, or join constrained "
                "nodes, so statics cannot give them. Use beams where these forces matter."
            )
        return found

    def static(self, factors: Factors, purpose: str) -> tuple[Loading, Floats, Motion]:
        """The loads at full value: their loading, the state and the motion. A ground acceleration is held steady."""
        equations = self.equations
        require_support(equations, purpose)
        loading = make_loading(equations, factors)
        signals = np.zeros((3, len(loading.channels)))
        for k, channel in enumerate(loading.channels):
            action = channel.load.action
            steady = isinstance(action, SupportMotion) and action.quantity == "velocity"
            if steady or isinstance(action, MovingForce | Unbalance):
                raise InputError(
                    f"Load {channel.name!r} exists only in motion, and {purpose} cannot use it. Name other loads."
                )
            signals[2 * (isinstance(action, SupportMotion) and action.quantity == "acceleration"), k] = 1
        state = equations.static(signals.reshape(1, -1) @ loading.drive)
        moved, shaken = signals[::2, None, loading.supports]
        own = apply(equations.system.constraints.basis, state[:, : equations.unknowns])
        kinematics = {"displacement": own + moved * (1 - loading.relative) @ loading.shift}
        total = own + moved @ loading.shift
        if loading.relative.any():
            kinematics["total_displacement"] = total
        elastic = apply(equations.elastic, state) + moved @ loading.shift_elastic
        inertial = shaken @ loading.shift if shaken.any() else None
        return loading, state, Motion(kinematics, elastic, elastic, inertial, total, ((signals[:1], loading.patterns),))

    def stressed_by(self, factors: Factors, purpose: str) -> Prestress:
        loading, _, motion = self.static(factors, purpose)
        weighs = any(isinstance(channel.load.action, Gravity) for channel in loading.channels)
        return Prestress.of(self.equations, self.recovery.rigid.fill(motion), weighs)

    def under(self, prestress: Factors) -> "Problem":
        if not prestress:
            return self
        key = tuple(prestress.items())
        if key not in self._prestressed:
            forces = self.stressed_by(prestress, "a prestress")
            equations = self.equations.prestressed(forces.tension)
            try:
                stable = not equations.static.negative()
            except SingularError:
                stable = False
            if not stable:
                raise InputError(
                    f"The prestress ({', '.join(prestress)}) is past the buckling load, so the structure is unstable. "
                    "Reduce it; a buckling analysis gives the factor."
                )
            self._prestressed[key] = Problem(equations, forces)
        return self._prestressed[key]


class Workspace:
    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self._modes: dict[object, tuple[Problem, Modes, tuple[str, ...]]] = {}

    @cached_property
    def system(self) -> System:
        return assemble(make_grid(self.structure))

    @cached_property
    def problem(self) -> Problem:
        return Problem(prepare(self.system))

    def modes(self, request: ModeRequest, prestress: Factors, warnings: list[str]) -> tuple[Problem, Modes]:
        """The modes, with any that repeat the last, and the problem, perhaps refined, that they belong to."""
        key = request, tuple(prestress.items())
        if key not in self._modes:
            self.structure.limits.require("modes", request.count or 0, "The analysis")
            problem = self.problem.under(prestress)
            if request.accuracy is not None:
                problem = self._refined(problem, request, request.accuracy, prestress)
            modes = oriented(_find(problem, request))
            modes = replace(modes, error_estimate=problem.estimator.errors(modes))
            cables = [] if problem.prestress is None else problem.prestress.cables(modes.values.max(initial=0))
            self._modes[key] = problem, modes, (*_doubts(modes, request), *cables)
        problem, modes, found = self._modes[key]
        warnings += found
        return problem, modes

    def _refined(self, problem: Problem, request: ModeRequest, accuracy: float, prestress: Factors) -> Problem:
        lines = self.structure.lines
        heavy = is_beam(lines) & (lines.mass_per_length > 0)
        refinement: Ints = np.ones(len(lines), np.intp)
        for _ in range(_MOST_REFINEMENTS):
            # A coarse mesh lifts modes over the limit, so look a little past it.
            modes = _find(problem, request, 1.2)
            reach = _eigenvalue(request.max_frequency) if request.max_frequency else modes.values.max(initial=0)
            # Half the error allowed is aimed at, since the estimate is good to a factor of two at worst.
            growth = problem.estimator.growth(modes, accuracy / 2, reach)
            if len(modes) < (request.count or 0):
                growth = np.where(heavy, 3, 1)
            if problem.prestress is not None:
                growth = np.maximum(growth, _for_prestress(problem.prestress, accuracy))
            if (growth == 1).all():
                break
            refinement = refinement * growth
            problem = Problem(prepare(assemble(make_grid(self.structure, refinement)))).under(prestress)
        return problem


def _for_prestress(prestress: Prestress, accuracy: float) -> Ints:
    grid = prestress.grid
    worst = np.maximum.reduceat(prestress.mesh_error()[: len(grid.cell)], grid.first)
    return np.asarray(np.clip(np.ceil((10 * worst / accuracy) ** 0.25), 1, 32), np.intp)


def _eigenvalue(frequency_hz: float) -> float:
    return (2 * np.pi * frequency_hz) ** 2


def _find(problem: Problem, request: ModeRequest, beyond: float = 1.0) -> Modes:
    if not problem.equations.system.total_inertia.any():
        raise InputError("The model has no mass, so it has no modes. Give a density, an `added_mass` or [[masses]].")
    if request.max_frequency is None:
        return problem.search.lowest(request.count or 10)
    return problem.search.up_to(_eigenvalue(request.max_frequency * beyond))


def _doubts(modes: Modes, request: ModeRequest) -> list[str]:
    found = []
    if len(modes) < (request.count or 0):
        found.append(
            f"{request.count} modes were asked for, but the model has only {len(modes)}: one for each DOF with mass."
        )
    if not modes.complete:
        found.append("The Sturm check could not confirm that every lower mode was found. Treat the list as incomplete.")
    if modes.residual.max(initial=0) > 1e-6:
        found.append(
            f"Mode {modes.residual.argmax() + 1} has a residual of {modes.residual.max():.0e}, "
            "so it may be that far off."
        )
    errors = modes.error_estimate
    assert errors is not None
    errors = errors[: request.count]
    limit = min(_COARSE, request.accuracy or 1)
    if errors.max(initial=0) > limit:
        beams = is_beam(modes.equations.system.structure.lines).any() and request.accuracy is None
        remedy = (
            "Set `accuracy = 1e-3` in the analysis, set `subdivide` in [model], or mesh finer."
            if beams
            else "Truss bars are not refined for you: split them in the mesh."
        )
        size = f"about {100 * errors.max():.2g} %" if errors.max() < 0.2 else "more than 20 %"
        found.append(
            f"The mesh is too coarse for {counted(np.count_nonzero(errors > limit), 'mode')}, from mode "
            f"{np.argmax(errors > limit) + 1} on: the frequency of mode {errors.argmax() + 1} is off by {size}. "
            f"{remedy}"
        )
    return found
