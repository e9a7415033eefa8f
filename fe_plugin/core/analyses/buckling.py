"""(K + λ K_G) φ = 0, with K_G from the axial forces under the loads: flexural buckling only."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fe_plugin.core.analyses.modal import ShapeResult
from fe_plugin.core.arrays import Floats, Sparse
from fe_plugin.core.equations import Equations, apply
from fe_plugin.core.errors import InputError
from fe_plugin.core.linalg.factor import SingularError
from fe_plugin.core.linalg.lanczos import largest_eigenpairs
from fe_plugin.core.loading import Factors
from fe_plugin.core.modes import MARGIN, TOLERANCE, leading_component
from fe_plugin.core.motion import Motion
from fe_plugin.core.recovery import Recovery
from fe_plugin.core.result import Steps, probe_values
from fe_plugin.core.workspace import Workspace

_SPREAD = 1e-8  # factors this much beyond the smallest, of either sign, are round-off


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class BucklingResult(ShapeResult):
    """The positive `load_factor`s, rising. Each shape's largest translation is 1."""

    type: ClassVar[str] = "buckling"

    load_factor: Floats
    complete: bool

    def _summary(self) -> dict[str, Any]:
        return {"load_factor": self.load_factor, "complete": self.complete}

    def _field_data(self, k: int) -> dict[str, float]:
        return {"mode": k + 1, "load_factor": float(self.load_factor[k])}


def buckling(workspace: Workspace, loads: Factors, count: int) -> BucklingResult:
    problem = workspace.problem
    workspace.structure.limits.require("modes", count, "The analysis")
    elastic, prestress = problem.equations, problem.stressed_by(loads, "a buckling analysis")
    tension = prestress.tension
    if not (tension < 0).any():
        raise InputError(
            f"The loads ({', '.join(loads)}) put nothing in compression, so nothing buckles. Check their signs."
        )
    stressed = elastic.prestressed(tension)
    assert stressed.geometric is not None
    factors, states, complete = _lowest_factors(elastic, stressed.geometric, count)
    if not len(factors):
        raise InputError(
            f"No multiple of the loads ({', '.join(loads)}) buckles the model as it is meshed: nothing that is in "
            "compression is free to move sideways. Set `subdivide` in [model], and use beams for struts."
        )
    states = np.array([state / leading_component(elastic, state) for state in states])

    def motion(k: int) -> Motion:
        displacement = apply(elastic.system.constraints.basis, states[k : k + 1, : elastic.unknowns])
        forces = apply(elastic.elastic, states[k : k + 1])
        return Motion({"displacement": displacement}, forces, forces, None, factors[k] * displacement)

    warnings = [*problem.warnings, *prestress.omissions(), *prestress.other_buckling(factors[0])]
    if len(factors) < count:
        warnings.append(f"{count} buckling modes were asked for, but the model has only {len(factors)}.")
    if not complete:
        warnings.append("The Sturm check could not confirm that every lower buckling mode was found.")
    recovery, steps = Recovery(stressed), Steps.of(np.arange(1, len(factors) + 1), motion)
    return BucklingResult(
        warnings=tuple(warnings),
        probes=probe_values(recovery, steps),
        load_factor=factors,
        complete=complete,
        _recovery=recovery,
        _steps=steps,
    )


def _lowest_factors(equations: Equations, geometric: Sparse, count: int) -> tuple[Floats, Floats, bool]:
    """The largest eigenvalues of −K⁻¹ K_G are 1 / λ. Passes go on until the Sturm count is met."""
    unknowns, springs = equations.unknowns, equations.system.springs[equations.mixed]
    inverse, known = np.zeros(0), np.zeros((0, equations.size))
    random = np.random.default_rng(0)

    def weight(states: Floats) -> Floats:
        return np.hstack([apply(equations.summed_stiffness, states[:, :unknowns]), states[:, unknowns:] / springs])

    def operator(states: Floats, _: object = None) -> Floats:
        images = equations.static(-apply(geometric, states[:, :unknowns]))
        return np.asarray(images - weight(images) @ known.T @ known) if len(known) else images

    missing, complete = count, False
    while missing > 0:
        start = operator(random.standard_normal((min(missing + 1, 6), unknowns)) * equations.unit)
        values, states = largest_eigenpairs(operator, weight, start, missing, TOLERANCE, _SPREAD)
        real = values > _SPREAD * inverse.max(initial=0)
        if not real.any():
            break
        inverse, known = np.r_[inverse, values[real]], np.r_[known, states[real]]
        shift = (1 + MARGIN) / np.sort(inverse)[::-1][:count][-1]
        try:
            true = equations.solver(extra=geometric * shift).negative()
        except SingularError:
            true = None
        found = int(np.count_nonzero(inverse * shift > 1))
        complete = true == found
        missing = max(count - len(inverse), (true or 0) - found)
    states = known[np.argsort(-inverse, kind="stable")[:count]]
    # The weight cannot see gaps in mixed deformations; one more iteration closes them.
    states = equations.static(-apply(geometric, states[:, :unknowns]))
    work = -np.einsum("ki,ki->k", apply(geometric, states[:, :unknowns]), states[:, :unknowns])
    factors = np.sum(equations.energy_factors(states) ** 2, axis=1) / work
    order = np.argsort(factors, kind="stable")
    return factors[order], states[order], complete
