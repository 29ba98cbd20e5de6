"""Which of a group's fits stands for it in a model."""

import math
import warnings
from collections.abc import Sequence

from ramopt import InputError, format_number
from ramopt_plugins.lives.groups import Group, label_of, least_mean
from ramopt_plugins.lives.logs import LogGroup
from ramopt_plugins.lives.quantities import Between, Bounded, Failing, Fitted, Uncertain

_LAWS_OF_A_TABLE = ("exponential", "weibull")
REPAIR_LAWS = ("exponential", "lognormal")
_CLEARLY_BETTER = 4.0  # in AIC
_FAR_BEYOND, _APART = 2.0, 1.1  # ratios of times


def failing_of_lives(groups: Sequence[Group], level: float) -> list[Failing]:
    """A group that has modes is given by them, and not by all of them together."""
    with_modes = {group.name for group in groups if group.mode}
    return [
        Failing(label=group.label, group=group.name, mode=group.mode, life=_life(group, level))
        for group in groups
        if group.mode or group.name not in with_modes
    ]


def failing_of_log(log: LogGroup, lives: Group | None, repairs: Group | None, level: float) -> Failing:
    label, now = label_of(log.name), log.current_mtbf
    life: Uncertain
    if lives is not None and lives.estimates:
        life = _life(lives, level)
        if not min(now.low, now.value / _APART) <= life.mean <= max(now.high, now.value * _APART):
            _warn(
                label,
                f"the table's mtbf is the mean life, {format_number(life.mean)}, but the log has a failure "
                f"in every {format_number(now.value)} of running. Renewals or a poor fit can do that.",
            )
    elif math.isfinite(now.value):
        life = Between(now.value, now.low, now.high, level)
    else:
        life = _bounded(label, log.failures, log.running_time, level)
    repair: Uncertain | None = None
    sigma = None
    if log.mttr and repairs is not None and (best := repairs.best_of(REPAIR_LAWS)):
        repair, sigma = Fitted(best, log.mttr), best.parameters.get("sigma")
    return Failing(label=label, group=log.name, mode="", life=life, repair=repair, repair_sigma=sigma)


def _life(group: Group, level: float) -> Uncertain:
    if not group.estimates:
        return _bounded(group.label, group.sample.failures, group.sample.exposure, level)
    best = group.estimates[0]
    chosen = group.best_of(_LAWS_OF_A_TABLE) or best
    if not math.isfinite(chosen.mean):
        raise InputError(f"{group.label}: the fitted law has no finite mean. Take another with --law.")
    if chosen.family.name not in _LAWS_OF_A_TABLE:
        _warn(group.label, f"the table has only the mean of the {chosen.family.name} law, not its spread.")
    elif chosen.aic > best.aic + _CLEARLY_BETTER:
        _warn(
            group.label,
            f"the table holds the {chosen.family.name} law, but {best.family.name} fits better, "
            f"with a mean of {format_number(best.mean)} against {format_number(chosen.mean)}.",
        )
    if chosen.mean > _FAR_BEYOND * (oldest := float(group.sample.low.max())) > 0:
        _warn(
            group.label,
            f"the mean life of {format_number(chosen.mean)} lies far beyond the greatest age seen, "
            f"{format_number(oldest)}. It rests on the law more than on the data.",
        )
    return Fitted(chosen, chosen.mean)


def _bounded(label: str, failures: int, exposure: float, level: float) -> Bounded:
    if not exposure:
        raise InputError(f"{label}: no unit is known to have run, so it has no mtbf. Leave its rows out.")
    _warn(label, f"there is no fit, so the table's mtbf is the {100 * level:g} % lower bound.")
    return Bounded(failures, exposure, least_mean(failures, exposure, level))


def _warn(label: str, text: str) -> None:
    warnings.warn(f"{label}: {text}", stacklevel=2)
