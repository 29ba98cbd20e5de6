"""The fits' uncertainty as a table for the set `scenarios`."""

import math
import warnings
from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from ramopt import InputError
from ramopt_plugins.lives.equipment import Place, columns_for, headed, rounded
from ramopt_plugins.lives.quantities import Failing, Fitted, Uncertain

_LEAST_SHAPE = 0.05  # that production-system takes


def scenario_rows(
    places: Sequence[Place], model: str | None, count: int, time_unit: str
) -> list[dict[str, float]]:
    """A Latin hypercube of equally likely cases. The units of a group share each value, as they share
    the data. The same fits always give the same table."""
    if count < 2:
        raise InputError(f"scenarios: {count} cannot show a spread. Ask for at least 2.")
    has_shapes = model is not None and "shape" in columns_for(model)
    scores = np.array([NormalDist().inv_cdf((index + 0.5) / count) for index in range(count)])
    rng = np.random.default_rng(0)
    failings = dict.fromkeys(place.failing for place in places)
    drawn = {failing: _draw(failing, scores, rng, has_shapes) for failing in failings}
    columns = {}
    for index, place in enumerate(places):
        row = f"components.{place.name}" if model == "state-enumeration" else f"equipment.{index}"
        for key, values in drawn[place.failing].items():
            columns[headed(f"model.{row}.{key}", time_unit)] = values
    return [{path: rounded(values[index]) for path, values in columns.items()} for index in range(count)]


def _draw(
    failing: Failing, scores: np.ndarray, rng: np.random.Generator, has_shapes: bool
) -> dict[str, list[float]]:
    # All three orders are drawn in any case, so that every model gets the same means.
    of_life, of_shape, of_repair = (rng.permutation(scores).tolist() for _ in range(3))
    life = failing.life
    drawn = {"mtbf": _means(failing.label, life, of_life)}
    if has_shapes and isinstance(life, Fitted) and life.shape is not None:
        shapes = map(life.estimate.form_beside, drawn["mtbf"], of_shape)
        drawn["shape"] = [max(shape, _LEAST_SHAPE) for shape in shapes]
    if failing.repair is not None:
        drawn["mttr"] = _means(f"{failing.label}, repairs", failing.repair, of_repair)
    return drawn


def _means(label: str, quantity: Uncertain, scores: Sequence[float]) -> list[float]:
    means = [quantity.mean_at(score) for score in scores]
    finite = [mean for mean in means if 0 < mean < math.inf]
    if unbounded := len(means) - len(finite):
        message = f"in {unbounded} scenarios the data set no limit on the mean. They repeat the farthest."
        warnings.warn(f"{label}: {message}", stacklevel=2)
    least, most = min([quantity.mean, *finite]), max([quantity.mean, *finite])
    return [min(max(mean, least), most) for mean in means]
