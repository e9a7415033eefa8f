"""Direct integration: the Newmark family, generalized-alpha and central difference. Each factorises once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fe_plugin.core.arrays import Floats
from fe_plugin.core.damping import Damping
from fe_plugin.core.equations import Equations, apply
from fe_plugin.core.errors import InputError
from fe_plugin.core.linalg.lanczos import largest_eigenpairs
from fe_plugin.core.stepping.massless import Massless

# From the force and its rate at the next step to the displacement, velocity and acceleration (3, state) there.
Advance = Callable[[Floats, Floats | None], Floats]


@dataclass(frozen=True)
class Scheme:
    name: str
    beta: float = 0.25
    gamma: float = 0.5
    alpha_m: float = 0.0
    alpha_f: float = 0.0

    @classmethod
    def generalized_alpha(cls, rho_inf: float) -> "Scheme":
        """Chung and Hulbert's parameters."""
        alpha_m, alpha_f = (2 * rho_inf - 1) / (rho_inf + 1), rho_inf / (rho_inf + 1)
        return cls("generalized_alpha", (1 - alpha_m + alpha_f) ** 2 / 4, 0.5 - alpha_m + alpha_f, alpha_m, alpha_f)

    @property
    def stability_limit(self) -> float:
        """The largest stable ω·dt."""
        shortfall = self.gamma / 2 - self.beta
        return shortfall**-0.5 if shortfall > 1e-12 else np.inf


def require_stable(massless: Massless, scheme: Scheme, dt: float) -> None:
    if np.isinf(scheme.stability_limit):
        return
    equations = massless.equations
    if equations.system.has_dashpots and abs(equations.dashpots @ massless.all.basis).sum() > 0:
        raise InputError(
            f'The method "{scheme.name}" is unstable at any step here, because a dashpot acts on a DOF without mass. '
            'Add mass there, or use method = "newmark" with its default beta and gamma.'
        )

    def operator(vectors: Floats, _: object = None) -> Floats:
        forces = apply(equations.stiffness, massless.all.settled(equations.state(vectors)))
        return massless.accelerations(forces)[:, : equations.unknowns]

    start = operator(np.random.default_rng(0).standard_normal((2, equations.unknowns)) * equations.unit)
    top = largest_eigenpairs(operator, equations.inertia, start, 1, 1e-4, 0)[0]
    limit = scheme.stability_limit / np.sqrt(top[0]) if len(top) else np.inf
    if dt > limit * (1 - 1e-4):
        raise InputError(
            f'`dt` = {dt:g} is unstable for the method "{scheme.name}": the limit is {limit:.5g}, set by the highest '
            f"frequency of {np.sqrt(top[0]) / (2 * np.pi):.5g} Hz. Use a smaller step, "
            'or method = "newmark" with its defaults.'
        )


def stepper(massless: Massless, damping: Damping, scheme: Scheme, dt: float, start: Floats, settle: bool) -> Advance:
    """With `settle`, the rates of massless DOFs come from equilibrium, because the recurrence would let them drift."""
    if not scheme.beta:
        return _explicit(massless, damping, scheme.gamma, dt, start)
    equations = massless.equations
    advance = _implicit(equations, damping, scheme, dt, start)
    directions = massless.elastic if np.isinf(scheme.stability_limit) else massless.all
    if not (massless.all and (settle or np.isfinite(scheme.stability_limit))):
        return lambda force, _: advance(force)[:3]

    def settled(force: Floats, rate: Floats | None) -> Floats:
        state = advance(force)
        rates = np.zeros((3, equations.unknowns))
        rates[0] = 0 if rate is None else rate
        state[1:4] = directions.settled(state[1:4], rates)
        if np.isfinite(scheme.stability_limit):
            return state[:3]
        return np.array([*state[:2], massless.crept(state[1], state[2], rates[0])])

    return settled


def _implicit(
    equations: Equations, damping: Damping, scheme: Scheme, dt: float, start: Floats
) -> Callable[[Floats], Floats]:
    """Equilibrium holds at the end of each step, so accelerations and forces are second-order too (Arnold and Brüls).

    The rows of the state are u, v, the acceleration, the scheme's own acceleration, and the last solution. All the
    updates are combinations of them, here for dt = 1; stiffness damping is folded in without a product with K.
    """
    u, v, true, own, solved = np.eye(5)
    beta, gamma, alpha_m, alpha_f = scheme.beta, scheme.gamma, scheme.alpha_m, scheme.alpha_f
    drag, lag = damping.alpha * dt, damping.beta / dt
    predicted, predicted_speed = u + v + (0.5 - beta) * own, v + (1 - gamma) * own
    on_mass, on_damping = (1 - alpha_m) / ((1 - alpha_f) * beta), gamma / beta
    rest = (alpha_m * own - alpha_f * true) / (1 - alpha_f)
    stiffness, mass = 1 + lag * on_damping, on_mass + drag * on_damping
    damped = on_damping * predicted - predicted_speed
    change = solved + lag / stiffness * damped - predicted

    scale = dt ** np.array([0, 1, 2, 2, 0])
    inertial = (on_mass * predicted - rest + (drag - lag * mass / stiffness) * damped) * scale / dt**2
    viscous = damped / stiffness * scale / dt
    update = np.array(
        [predicted + change, predicted_speed + on_damping * change, on_mass * change + rest, change / beta]
    )
    update *= scale / scale[:4, None]
    solve = equations.solver(stiffness, mass / dt**2, on_damping / dt)
    count, dashpots = equations.unknowns, equations.system.has_dashpots
    now, spare = np.zeros((2, 5, equations.size))
    now[:4] = start[[0, 1, 2, 2]]

    def advance(force: Floats) -> Floats:
        nonlocal now, spare
        rhs = equations.mass @ (inertial[:4] @ now[:4])[:count]
        rhs += force
        if dashpots:
            rhs += equations.dashpots @ (viscous[:4] @ now[:4])[:count]
        now[4] = solve(rhs)
        np.matmul(update, now, out=spare[:4])
        now, spare = spare, now
        return now

    return advance


def _explicit(massless: Massless, damping: Damping, gamma: float, dt: float, start: Floats) -> Advance:
    """Newmark with β = 0. Massless DOFs are condensed statically."""
    equations, directions, late = massless.equations, massless.all, gamma * dt
    solve = equations.solver(
        late * damping.beta, 1 + late * damping.alpha, late, extra=None if damping.beta else massless.filler
    )
    x, v, a = start

    def advance(force: Floats, rate: Floats | None) -> Floats:
        nonlocal x, v, a
        x, v = directions.settled(x + dt * v + dt**2 / 2 * a, force), directions.settled(v + (dt - late) * a)
        a = directions.settled(solve(force - equations.stiffness @ x - massless.damping_force(v)))
        v = v + late * a
        return np.array([x, v if rate is None else directions.settled(v, rate), a])

    return advance
