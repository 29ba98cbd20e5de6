"""The points of the uncertainty set at which the search checks the wear."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ramopt_plugins.degradation.horizon import Horizon
from ramopt_plugins.degradation.recipe import Operation
from ramopt_plugins.degradation.search.records import IDLE, Board

_MOST = 6


class Scenarios:
    """A box needs one. Another set has the worst points of the latest stretches between maintenances."""

    def __init__(self, horizon: Horizon) -> None:
        self._horizon, self._works = horizon, horizon.works
        self._shares: dict[str, list[tuple[float, ...]]] = {unit: [] for unit in horizon.network.units}

    def refreshed(self, board: Board) -> Board:
        plant, network = self._horizon.plant, self._horizon.network
        if plant.wear.is_box and all(self._shares.values()):
            return board
        for line, unit in enumerate(network.units):
            worst = [
                tuple(plant.wear.worst_shares(unit, each)) for each in self._stretches(board, line, unit)
            ]
            kept = list(dict.fromkeys(worst + self._shares[unit]))
            self._shares[unit] = kept[: max(_MOST, len(set(worst)))]
        count = max(map(len, self._shares.values()))
        wear, first_wear = np.zeros((count, len(board.works))), np.zeros((count, len(network.units)))
        for line, (unit, operations) in enumerate(network.on_unit.items()):
            means = np.array([operation.wear_mean for operation in operations])
            deviations = np.array([plant.wear.deviation[operation] for operation in operations])
            shares = np.array([self._shares[unit][n % len(self._shares[unit])] for n in range(count)])
            first, worn = board.lines["first_work"][line], plant.worn[unit]
            wear[:, first : first + len(operations)] = own = means + shares * deviations
            so_far = worn.base + own @ np.array([worn.batches.get(operation, 0) for operation in operations])
            first_wear[:, line] = np.minimum(so_far, network.units[unit].wear_limit)
        return board._replace(wear=wear, first_wear=first_wear)

    def _stretches(self, board: Board, line: int, unit: str) -> Iterator[Counter[Operation]]:
        batches, works = Counter(self._horizon.plant.worn[unit].batches), board.slots["work"][line]
        for work in works[works != IDLE]:
            if operation := self._works[work][1]:
                batches[operation] += 1
            else:
                yield batches
                batches = Counter()
        yield batches
