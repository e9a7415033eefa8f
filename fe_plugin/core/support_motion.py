"""The motion of a structure whose supports move slowly."""

import numpy as np

from fe_plugin.core.arrays import Floats, Ints
from fe_plugin.core.equations import Equations
from fe_plugin.core.errors import InputError
from fe_plugin.core.loads import (
    Action,
    SupportMotion,
)
from fe_plugin.core.system import System


def supported_nodes(system: System) -> Ints:
    return np.unique(system.constraints.restrained)


def is_uniform(system: System, action: Action) -> bool:
    """Whether all the ground translates as one."""
    return bool(
        isinstance(action, SupportMotion)
        and action.relative
        and len(action.nodes)
        and (action.values == np.r_[action.values[0, :3], 0, 0, 0]).all()
        and np.isin(supported_nodes(system), action.nodes).all()
    )


def quasi_static(equations: Equations, name: str, action: SupportMotion) -> tuple[Floats, Floats]:
    """The motion of all DOFs when the supports move slowly, and its elastic forces."""
    system = equations.system
    dofs, constraints = system.dofs, system.constraints
    if is_uniform(system, action):
        return action.values[0, :3] @ dofs.rigid_motions(np.zeros(3))[:3], np.zeros(len(system.springs))
    ground = np.zeros(dofs.count)
    ground[dofs.of(action.nodes)] = action.values
    ground[dofs.of(system.grid.ground_nodes)] = ground[dofs.of(system.structure.ground_springs.nodes)]
    wanted = constraints.restraints @ ground
    motion = constraints.shift @ wanted
    unit = constraints.restraints.power(2) @ dofs.unit
    miss = np.abs(constraints.restraints @ motion - wanted) / unit
    if action.values.any() and not wanted.any():
        raise InputError(f"Load {name!r} moves no support: none of its nodes is held in that direction. Check `on`.")
    if miss.max(initial=0) > 1e-6 * np.abs(wanted / unit).max(initial=0):
        raise InputError(
            f"Load {name!r} cannot move the support at "
            f"{system.grid.describe_node(int(constraints.restrained[miss.argmax()]))} "
            "as asked: a rigid part or the model's plane ties it to supports that move otherwise. Move them together."
        )
    gaps = system.strain @ motion
    elastic = system.springs * gaps
    elastic[equations.mixed] = 0
    force = -(equations.strain.T @ elastic)
    if equations.local_geometric is not None:
        force -= constraints.basis.T @ (dofs.gather.T @ (equations.local_geometric @ (dofs.gather @ motion)))
    state = equations.static(force, gaps[equations.mixed])
    return motion + constraints.basis @ state[: equations.unknowns], elastic + equations.elastic @ state
