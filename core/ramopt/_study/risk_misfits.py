"""Whether a risk set's laws fit their paths."""

from collections.abc import Iterator

from ramopt._errors import Finding
from ramopt._interfaces.risk import RiskSet
from ramopt._settings import paths
from ramopt._study.configuration import Configuration

_UNHEARD_OF = 1e-9


def law_misfits(configuration: Configuration) -> Iterator[Finding]:
    risk = configuration.uncertainty
    for path, law in risk.laws().items() if isinstance(risk, RiskSet) else ():
        shape, value = paths.find(configuration, path)
        if getattr(shape.narrow(value), "whole", False) and law.certain_value() is None:
            message = f'"{path}" is a whole number, which no law with a spread gives.'
            yield Finding("uncertainty", f'{message} List its values in the set "scenarios".')


def risk_warnings(configuration: Configuration) -> Iterator[Finding]:
    if not isinstance(risk := configuration.uncertainty, RiskSet):
        return
    if risk.level is not None and risk.measure in ("mean", "worst"):
        message = f'the measure "{risk.measure}" has no level. Remove it, or choose "quantile" or "cvar".'
        yield Finding("uncertainty.level", message)
    for path, law in risk.laws().items():
        value, (low, high) = configuration.value_at(path), law.quantile([_UNHEARD_OF, 1 - _UNHEARD_OF])
        # A wrong unit is off by far more than this factor of 2.
        is_outside = value < low - abs(low) / 2 or value > high + abs(high)
        if value and law.certain_value() is None and is_outside:
            span = f"{low:.3g} to {high:.3g}"
            yield Finding(
                "uncertainty", f"{path} is {value:g} in the study, but {span} by its law. Check the units."
            )
