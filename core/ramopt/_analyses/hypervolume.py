"""The volume that some points dominate, exactly, by While, Bradstreet and Barone's exclusive volumes.

Every objective is minimised, and the reference point is 1 in each.
"""

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]


def growing_volumes(points: Points) -> list[float]:
    """The volume of the first point, of the first two, and so on."""
    front, volume, volumes = points[:0], 0.0, []
    for point in points:
        if (point < 1).all() and not (front <= point).all(axis=1).any():
            volume += _added_by(point, front)
            front = np.vstack([front[~(point <= front).all(axis=1)], point])
        volumes.append(volume)
    return volumes


def undominated(points: Points) -> Points:
    waiting, kept = points[np.lexsort(points.T)], []
    while len(waiting):
        kept.append(waiting[0])
        waiting = waiting[(waiting < waiting[0]).any(axis=1)]
    return np.reshape(kept, (len(kept), points.shape[1]))


def _added_by(point: Points, others: Points) -> float:
    """Its box, less the part of that which the others cover."""
    return float(np.prod(1 - point)) - _volume(np.maximum(others, point))


def _volume(points: Points) -> float:
    if not len(points):
        return 0.0
    if points.shape[1] == 2:
        first, second = points[np.argsort(points[:, 0])].T
        return float(np.diff(first, append=1.0) @ (1 - np.minimum.accumulate(second)))
    points = undominated(points)  # in the order of the last objective, along which it is sliced
    return sum(
        float(1 - point[-1]) * _added_by(point[:-1], points[:index, :-1])
        for index, point in enumerate(points)
    )
