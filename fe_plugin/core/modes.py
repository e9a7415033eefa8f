"""Undamped modes, with proof that none is missing."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg.blas import dtrsm

from fe_plugin.core.arrays import Floats, Sparse
from fe_plugin.core.equations import Equations, apply
from fe_plugin.core.linalg.factor import SingularError
from fe_plugin.core.linalg.lanczos import largest_eigenpairs

TOLERANCE = 4e-9
SPREAD = 1e-6  # eigenvalues further apart than this ratio are found in separate passes
MARGIN = 1e-4  # how far above the last eigenvalue the Sturm count is taken
EQUAL = 1e-9  # relative; modes this close are one repeated mode
_RETRIES = np.array([2.7, 13.0])  # further margins, if a shift falls too near an eigenvalue
_CROWDED = 300_000  # unknowns, past which a second factorisation waits, to save memory
_DENSE = 200  # DOFs with mass


@dataclass(frozen=True, eq=False)
class Modes:
    """Eigenvalues ω², rising, and states of unit modal mass.

    `residual` is ‖φ − ω² K⁻¹ M φ‖ in the mass norm, which bounds the relative error of ω². `complete` says that the
    inertia of K − σM, for σ just above the last eigenvalue, counts exactly the modes that were found below σ.
    """

    equations: Equations
    values: Floats
    states: Floats
    residual: Floats
    complete: bool = True
    all_found: bool = False  # the model has no more
    error_estimate: Floats | None = None

    def __len__(self) -> int:
        return len(self.values)

    @property
    def omega(self) -> Floats:
        return np.sqrt(self.values)

    @property
    def frequency_hz(self) -> Floats:
        return self.omega / (2 * np.pi)

    def first(self, count: int) -> "Modes":
        return replace(
            self,
            values=self.values[:count],
            states=self.states[:count],
            residual=self.residual[:count],
            all_found=self.all_found and count >= len(self),
            error_estimate=None if self.error_estimate is None else self.error_estimate[:count],
        )


class ModeSearch:
    """Finds modes from the lowest up and keeps them, so that a later request only adds to them."""

    def __init__(self, equations: Equations) -> None:
        self._equations = equations
        rigid = np.zeros((0, equations.unknowns)) if equations.rigid is None else equations.rigid
        self._states = np.pad(rigid, ((0, 0), (0, len(equations.mixed))))
        self._values, self._residual = np.zeros(len(rigid)), np.zeros(len(rigid))
        self._massed = np.flatnonzero(equations.mass.diagonal() > 0)
        self._available = len(self._massed)
        self._proved = 0.0
        self._counted: tuple[float, int | None] = 0.0, None  # a Sturm count that was taken ahead of need
        self._random = np.random.default_rng(0)

    def lowest(self, count: int) -> Modes:
        """The lowest `count` modes, or all that there are, and any more that repeat the last."""
        while len(self._values) < min(count, self._available) and self._extend(count - len(self._values), last=True):
            pass
        if not len(self._values):
            return self._below(0.0, complete=True)
        complete = self._prove(self._values[:count][-1] * (1 + MARGIN))
        complete &= len(self._values) >= min(count, self._available)
        return self._below(self._values[:count][-1] * (1 + 100 * EQUAL), complete)

    def up_to(self, value: float) -> Modes:
        """Every mode whose eigenvalue is at most `value`."""
        return self._below(value, self._prove(value * (1 + MARGIN)))

    def _below(self, value: float, complete: bool) -> Modes:
        everything = len(self._values) >= self._available
        modes = Modes(self._equations, self._values, self._states, self._residual, complete, everything)
        return modes.first(self._count(value))

    def _count(self, value: float) -> int:
        return int(np.searchsorted(self._values, value, side="right"))

    def _prove(self, shift: float) -> bool:
        """Find modes until they are as many as the Sturm count says."""
        if shift <= self._proved:
            return True
        early, early_count = self._counted
        for nudged in early if shift <= early <= shift * (1 + MARGIN) else shift, *shift * (1 + MARGIN * _RETRIES):
            true = early_count if nudged == early else self._sturm(nudged)
            if true is None:
                continue
            self._equations.system.structure.limits.require("modes", true, "That frequency range")
            while (missing := true - self._count(nudged)) > 0:
                had = self._count(nudged)
                if not self._extend(missing, repeated=had > self._equations.rigid_count) or self._count(nudged) == had:
                    break
            if self._count(nudged) == true:
                self._proved = nudged
                return True
        return False

    def _sturm(self, shift: float) -> int | None:
        try:
            return self._equations.solver(mass=-shift).negative()
        except SingularError:
            return None

    def _extend(self, count: int, *, repeated: bool = False, last: bool = False) -> bool:
        """Add about `count` of the lowest modes that are not yet known; False if there is none.

        If they are the `last` that are wanted, the Sturm count above them is taken while they are polished.
        """
        equations, massed = self._equations, len(self._massed)
        dense = massed <= max(_DENSE, 6 * (len(self._values) + count))
        vectors = 4 * massed if dense else 7 * count + 3 * len(self._values) + 60
        equations.system.structure.limits.require_memory(8.0 * vectors * equations.size, f"Finding {count} modes")
        inverse, shapes = self._dense(count) if dense else self._lanczos(count, repeated)
        if not len(inverse):
            return False
        if dense or not last or len(inverse) < count or equations.size > _CROWDED:
            self._add(inverse, shapes)
            return True
        shift = (1 + 1.1 * MARGIN) / inverse[count - 1]
        with ThreadPoolExecutor(1) as worker:
            counting = worker.submit(self._sturm, shift)
            self._add(inverse, shapes)
            self._counted = shift, counting.result()
        return True

    def _flexibility(self, equations: Equations, forces: Floats) -> Floats:
        """K⁻¹ f without the modes that are known."""
        if not len(self._values):
            return equations.static(forces)
        shapes = self._states[:, : equations.unknowns]
        states = equations.static(forces - equations.inertia(forces @ shapes.T @ shapes))
        return np.asarray(states - equations.inertia(states) @ shapes.T @ self._states[:, : equations.size])

    def _dense(self, count: int) -> tuple[Floats, Floats]:
        """With M = LᵀL, the eigenvalues of L K⁻¹ Lᵀ are 1 / ω²: massless DOFs drop out exactly."""
        equations = self._equations
        mass = Sparse(equations.mass[self._massed][:, self._massed]).toarray()
        scale = np.sqrt(mass.diagonal())
        sizes, vectors = np.linalg.eigh(mass / np.outer(scale, scale))
        keep = sizes > 1e-13 * sizes.max(initial=0)
        self._available = int(keep.sum())
        count = min(count + 2, self._available - len(self._values))
        if count <= 0:
            return np.zeros(0), np.zeros((0, equations.unknowns))
        root = np.zeros((self._available, equations.unknowns))
        root[:, self._massed] = (vectors[:, keep] * np.sqrt(sizes[keep])).T * scale
        motions = self._flexibility(equations, root)[:, : equations.unknowns]
        flexibility = motions[:, self._massed] @ root[:, self._massed].T
        inverse, turn = np.linalg.eigh((flexibility + flexibility.T) / 2)
        found = np.flatnonzero(inverse > SPREAD * max(inverse[-1], 0))[::-1][:count]
        shapes = (turn[:, found] / inverse[found]).T @ motions
        return inverse[found], _orthonormal(shapes, equations.inertia(shapes) @ shapes.T) if len(found) else shapes

    def _lanczos(self, count: int, repeated: bool) -> tuple[Floats, Floats]:
        # Where the summed stiffness is nearly right it serves for the search, and polishing mends the rest.
        equations = self._equations.rough if self._equations.summable else self._equations

        def operator(_: Floats, weighted: Floats) -> Floats:
            return self._flexibility(equations, weighted)[:, : equations.unknowns]

        block = min(count, 12) if repeated else 1 if count < 40 else 4
        noise = self._random.standard_normal((block, equations.unknowns)) * equations.unit
        start = operator(noise, equations.inertia(noise))
        return largest_eigenpairs(operator, equations.inertia, start, count, TOLERANCE, SPREAD)

    def _add(self, inverse: Floats, shapes: Floats) -> None:
        """Energies give the eigenvalues, with an error that is the square of the shapes'."""
        equations = self._equations
        states, residual = self._polished(inverse, shapes)
        if residual.max() > 25 * TOLERANCE:
            states, residual = self._polished(inverse, np.ascontiguousarray(states[:, : equations.unknowns]))
        values = np.r_[self._values, [equations.projected_stiffness(state[None]).item() for state in states]]
        order = np.argsort(values, kind="stable")
        self._values, self._residual = values[order], np.r_[self._residual, residual][order]
        self._states = np.concatenate([self._states, states]) if len(self._states) else states
        if (np.diff(order) < 0).any():
            self._states = self._states[order]

    def _polished(self, inverse: Floats, shapes: Floats) -> tuple[Floats, Floats]:
        """One more inverse iteration, which overwrites `shapes`: it cleans massless DOFs, and gives the residuals."""
        equations, count = self._equations, self._equations.unknowns
        states = np.empty((len(shapes), equations.size)) if len(equations.mixed) else shapes
        residual, gram = np.empty(len(shapes)), np.zeros((len(shapes), len(shapes)))
        size = max(8, int(5e5 // count))  # a few at a time, since fresh memory is slow
        for part in (slice(start, start + size) for start in range(0, len(shapes), size)):
            weighted = equations.inertia(shapes[part])
            better = self._flexibility(equations, weighted)
            better /= inverse[part, None]
            weights = equations.inertia(better)
            weighted -= weights
            shapes[part] -= better[:, :count]
            change, along = (np.einsum("ki,ki->k", shapes[part], other) for other in (weighted, weights))
            residual[part] = np.sqrt(np.abs(change - along**2 / np.einsum("ki,ki->k", better[:, :count], weights)))
            states[part] = better
            gram[part, : part.stop] = weights @ states[: part.stop, :count].T
        return _orthonormal(states, gram), residual


def _orthonormal(rows: Floats, gram: Floats) -> Floats:
    """Gram-Schmidt from the first row on, in place. It takes the round-off of low modes out of high ones."""
    return np.asarray(dtrsm(1.0, np.linalg.cholesky(gram), rows.T, side=1, lower=1, trans_a=1, overwrite_b=1).T)


def participation(modes: Modes) -> Floats:
    """φᵀ M r (mode, 6) over all DOFs, with rotations about the centre of mass."""
    equations = modes.equations
    system = equations.system
    return np.asarray(modes.states[:, : equations.unknowns] @ (system.constraints.basis.T @ system.rigid_inertia.T))


def oriented(modes: Modes) -> Modes:
    """Turn each set of repeated modes towards x, y, z and the rotations in turn, and give every mode its sign."""
    system = modes.equations.system
    states = modes.states.copy()
    shares = participation(modes) / np.sqrt(np.maximum(system.total_inertia, np.finfo(float).tiny))
    starts = np.flatnonzero(np.diff(modes.values, prepend=-1) > EQUAL * modes.values)
    for start, stop in zip(starts, [*starts[1:], len(modes)], strict=False):
        if stop - start > 1:
            states[start:stop] = _towards(shares[start:stop]) @ states[start:stop]
    for state in states:
        state *= np.sign(leading_component(modes.equations, state)) or 1
    return replace(modes, states=states)


def _towards(shares: Floats) -> Floats:
    chosen = np.zeros((0, len(shares)))
    for share in shares.T:
        share = share - share @ chosen.T @ chosen
        if np.linalg.norm(share) > 1e-6:
            chosen = np.r_[chosen, share[None] / np.linalg.norm(share)]
    return np.asarray(np.linalg.qr(chosen.T, mode="complete")[0].T) if len(chosen) else np.eye(len(shares))


def leading_component(equations: Equations, state: np.ndarray) -> complex:
    """The largest translation, the first in a tie; or the largest rotation, if nothing translates."""
    dofs = equations.system.dofs
    full = apply(equations.system.constraints.basis, state[: equations.unknowns])
    floor = 1e-7 * np.abs(full / dofs.unit).max()
    shown, size = dofs.by_node(full), equations.system.structure.size
    for values, unit in (shown[:, :3], size), (shown[:, 3:], 1.0), (full, 0.0):
        magnitude = np.abs(values)
        if magnitude.max() > floor * unit:
            return values.flat[np.argmax(magnitude >= magnitude.max() * (1 - 1e-6))].item()  # type: ignore[no-any-return]
    return 0.0
