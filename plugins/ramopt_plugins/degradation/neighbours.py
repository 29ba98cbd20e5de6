"""The starts among which one solve may choose."""

from collections.abc import Iterator, Sequence

from ramopt_plugins.degradation.horizon import Horizon, Start


def every_start(horizon: Horizon) -> list[Start]:
    return [
        Start(unit, operation, step)
        for unit, operation in horizon.works
        for step in range(horizon.free_from(unit), horizon.steps)
    ]


def count_of_starts(horizon: Horizon) -> int:
    return len(horizon.works) * horizon.steps


def near(horizon: Horizon, starts: Sequence[Start], steps: int) -> list[Start]:
    """Each job that starts within so many steps, in any mode and about the same time."""
    variants = (variant for start in starts if start.step < steps for variant in _variants(horizon, start))
    return [
        each for each in dict.fromkeys(variants) if horizon.free_from(each.unit) <= each.step < horizon.steps
    ]


def _variants(horizon: Horizon, start: Start) -> Iterator[Start]:
    network, (unit, operation, step) = horizon.network, start
    for shift in (0, -1, 1):
        yield Start(unit, operation, step + shift)
    for mode in network.on_unit[unit] if operation else ():
        if operation and mode.task == operation.task:
            yield Start(unit, mode, step)
            yield Start(unit, mode, step + network.length(unit, operation) - network.length(unit, mode))
