"""Loads on directions that the model cannot carry them in."""

import numpy as np

from fe_plugin.core.arrays import Sparse
from fe_plugin.core.constraints import OUT_OF_PLANE
from fe_plugin.core.equations import Equations
from fe_plugin.core.errors import InputError, counted
from fe_plugin.core.kinematics import mechanism_error
from fe_plugin.core.loads import (
    NodalForces,
)
from fe_plugin.core.system import System

_STRAY = 1e-4  # the share of a load that may fall on directions that are left out, as noise in the coordinates


def require_held(system: System, name: str, forces: Sparse) -> None:
    """Refuse a load (1, DOF) on a direction that is not solved for."""
    if not forces.nnz:
        return
    dofs, plane = system.dofs, system.structure.plane
    work = np.abs(forces.toarray()[0] * dofs.unit)
    if plane is not None:
        outside = dofs.of(np.arange(dofs.nodal // 6))[:, OUT_OF_PLANE[plane]].ravel()
        if work[outside].max() > _STRAY * work.max():
            raise InputError(
                f"Load {name!r} acts out of the plane {plane!r}, "
                f"on {dofs.describe(int(outside[work[outside].argmax()]))}. "
                "Keep it in the plane, or remove `plane` from [model]."
            )
    lost = np.abs((forces @ system.constraints.left_out).toarray()[0])
    owner = dofs.owner(np.arange(dofs.count))
    scale = abs(system.constraints.left_out).T @ (np.bincount(owner, work)[owner] / dofs.unit)
    stray = np.flatnonzero(lost > np.maximum(_STRAY * scale, 1e-10 * work.max()))
    if len(stray):
        direction = np.abs(Sparse(system.constraints.left_out[:, stray[:1]]).toarray()[:, 0] / dofs.unit)
        raise InputError(
            f"Load {name!r} acts on {dofs.describe(int(np.argmax(direction * (work > 0))))}, which nothing stiffens: "
            "the model is a mechanism there. A truss node carries no moment, and no force normal to the plane of its "
            "bars. Remove that part of the load, or add a support or a beam."
        )


def require_resisted(equations: Equations, name: str, forces: Sparse) -> None:
    if equations.idle is None:
        return
    force = (forces @ equations.system.constraints.basis).toarray()[0]
    size = np.abs(equations.idle / equations.unit).max(axis=1) * np.abs(force * equations.unit).sum()
    driven = np.abs(equations.idle @ force) > 1e-9 * size
    if driven.any():
        problem = f"Load {name!r} drives a mechanism: a rigid motion that meets no support and moves no mass."
        raise mechanism_error(equations.system, equations.idle[driven], problem, "Add a support against it.")


def across_bars(system: System, name: str, action: NodalForces) -> list[str]:
    followers = system.grid.followers
    _, loaded, which = np.intersect1d(action.nodes, followers.nodes, return_indices=True)
    force = action.values[loaded, :3]
    across = np.linalg.norm(np.cross(force, followers.axis[which]), axis=1) > 1e-3 * np.linalg.norm(force, axis=1)
    if not across.any():
        return []
    return [
        f"Load {name!r} pushes sideways on {counted(across.sum(), 'node')} inside a straight truss bar, such as "
        f"{system.grid.describe_node(int(action.nodes[loaded[across][0]]))}. It goes to the bar's ends, and the bar's "
        'bending is not computed. Use type = "beam" if that matters.'
    ]
