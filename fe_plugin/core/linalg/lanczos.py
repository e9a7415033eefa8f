"""Block Lanczos with full reorthogonalisation and thick restarts. Vectors are rows."""

from collections.abc import Callable

import numpy as np

from fe_plugin.core.arrays import Floats

Operator = Callable[[Floats, Floats], Floats]
Weight = Callable[[Floats], Floats]

_MOST_RESTARTS = 60
_CLUSTER = 3e-4  # eigenvalues this near the last one that is wanted come with it, since they converge with it


def largest_eigenpairs(
    operator: Operator, weight: Weight, start: Floats, count: int, tolerance: float, spread: float
) -> tuple[Floats, Floats]:
    """The largest eigenvalues, falling, and the eigenvectors of an operator that is symmetric under `weight`.

    `operator(v, weight(v))` applies it. The rows of `start` lie in its range and set the block size. About `count`
    pairs return: the converged ones above `spread` times the largest in size, since round-off hides the rest.
    """
    block, size = start.shape
    room = 4 * count + 10 * block + 20
    basis, projected = np.empty((room + block, size)), np.zeros((room + block, room + block))
    fresh, weighted, _ = _orthonormal(start, weight, basis[:0], projected[:0, :block])
    if not len(fresh):
        return np.zeros(0), fresh
    done, coupled = 0, 0
    for _ in range(_MOST_RESTARTS):
        while True:
            end = done + len(fresh)
            basis[done:end] = fresh
            image = operator(fresh, weighted)
            own = projected[done:end, done:end]
            own[:] = weighted @ image.T
            scale = np.abs(projected.diagonal()[:end]).max(initial=0)
            image -= projected[coupled:end, done:end].T @ basis[coupled:end]
            fresh, weighted, link = _orthonormal(
                image, weight, basis[:end], projected[:end, done:end], scale, tolerance / 4
            )
            projected[done:end, end : end + len(fresh)] = link.T
            coupled, done = done, end
            last = not len(fresh) or done + block > room
            if last or (done >= count and (done < 150 or done // block % (done // 50) == 0)):
                values, vectors = np.linalg.eigh(projected[:done, :done], UPLO="U")
                values, vectors = values[::-1], vectors[:, ::-1]
                near = values[count:] > values[:count][-1] * (1 - _CLUSTER)
                wanted = int(np.count_nonzero(values[: count + near.sum()] > spread * np.abs(values).max()))
                settled = np.linalg.norm(link @ vectors[coupled:], axis=0) <= tolerance * values
                if (wanted and settled[:wanted].all()) or not len(fresh):
                    return values[:wanted], vectors[:, :wanted].T @ basis[:done]
                if last:
                    break
        wanted = min(wanted, keep := (done + count) // 2)
        basis[:keep] = vectors[:, :keep].T @ basis[:done]
        projected[:] = 0
        projected[range(keep), range(keep)] = values[:keep]
        projected[:keep, keep : keep + len(fresh)] = (link @ vectors[coupled:, :keep]).T
        done, coupled = keep, 0
    found = int(np.argmin(np.r_[settled[:wanted], False]))
    return values[:found], basis[:found].copy()


def _orthonormal(
    vectors: Floats, weight: Weight, basis: Floats, overlap: Floats, scale: float = 0.0, slack: float = 0.0
) -> tuple[Floats, Floats, Floats]:
    """Q, weight(Q) and R, with vectors = Rᵀ Q + Cᵀ basis; C is added to `overlap`.

    Directions that are round-off beside `scale`, or beside the rest, are dropped. An overlap is left in if it can
    disturb the eigenpairs by no more than the share `slack`.
    """
    link = np.eye(len(vectors))
    weighted = weight(vectors)
    for attempt in range(4):
        shares = basis @ weighted.T
        squares, turn = np.linalg.eigh(weighted @ vectors.T)
        if len(basis) and (attempt or not np.abs(shares).max() * scale < slack * squares[0]):
            vectors = vectors - shares.T @ basis
            overlap += shares @ link
            weighted = weight(vectors)
            squares, turn = np.linalg.eigh(weighted @ vectors.T)
        keep = squares > max(1e-15 * squares[-1], 0 if attempt else (1e-14 * scale) ** 2)
        lengths = np.sqrt(squares[keep])
        mix = (turn[:, keep] / lengths).T
        vectors, weighted = (mix * x if mix.shape == (1, 1) else mix @ x for x in (vectors, weighted))
        link = (turn[:, keep] * lengths).T @ link
        if not keep.any() or (lengths[0] > 1e-2 * lengths[-1] and lengths[0] > np.abs(shares).max(initial=0)):
            break
    return vectors, weighted, link
