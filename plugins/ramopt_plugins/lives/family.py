"""A law's parameters as one size and some forms, so that a fit does not depend on the unit of time."""

import functools
import itertools
import math
from collections.abc import Sequence

import attrs
import numpy as np

import ramopt
from ramopt import InputError, Law

USUAL_LAWS = ("exponential", "weibull", "lognormal", "gamma")

_PROBES = np.array([0.4, 1.1, 2.3])
_LOG_HAZARDS, _STEP = np.linspace(-40, 6, 400, retstep=True)


@attrs.frozen
class Family:
    """A point is the logarithm of the size, and then those of the forms.

    The size stretches time. `powers` is 1 for a parameter that is a time, −1 for a rate and 0 for a
    plain number. The first that is not 0 gives the size, and each other parameter has a form.
    """

    name: str
    kind: type[Law]
    powers: dict[str, int]

    @functools.cached_property
    def forms(self) -> list[str]:
        sized = next(name for name, power in self.powers.items() if power)
        return [name for name in self.powers if name != sized]

    def parameters(self, point: Sequence[float]) -> dict[str, float]:
        forms = dict(zip(self.forms, point[1:], strict=True))
        return {
            name: math.exp(power * point[0] + forms.get(name, 0.0)) for name, power in self.powers.items()
        }

    def law(self, point: Sequence[float]) -> Law:
        return self.kind.of_arrays(**self.parameters(point))

    def log_mean(self, forms: Sequence[float]) -> float:
        """At the size 1. A law that reaches below 0 is cut off there, as the models do."""
        law = self.law([0.0, *forms])
        try:
            if not (cut_off := float(law.hazards(np.zeros(1))[1][0])):
                return math.log(law.expectation())
        except (OverflowError, InputError):
            return math.inf
        hazards = np.exp(_LOG_HAZARDS)
        return math.log(law.value_at_hazard(cut_off + hazards) @ (hazards * np.exp(-hazards)) * _STEP)


def family_of(name: str) -> Family:
    """An installed law. Its required parameters are fitted, and the others keep their defaults."""
    kind = ramopt.find_law(name)
    names = [each.name for each in attrs.fields(kind) if each.default is attrs.NOTHING]
    trial = {each: 1.3 + 0.4 * index for index, each in enumerate(names)}
    law, mend = kind.of_arrays(**trial), f"Choose from: {', '.join(USUAL_LAWS)}, normal."
    if law.edges() or law.certain_value() is not None:
        raise InputError(f'the law "{name}" has edges, where likelihood intervals do not hold. {mend}')
    for choice in itertools.product((0, 1, -1), repeat=len(names)):
        powers = dict(zip(names, choice, strict=True))
        doubled = kind.of_arrays(**{each: trial[each] * 2.0 ** powers[each] for each in names})
        if any(choice) and np.allclose(doubled.survival(2 * _PROBES), law.survival(_PROBES), 1e-9, 0):
            return Family(name, kind, powers)
    raise InputError(f'the law "{name}" cannot be fitted, as no parameter of it scales with time. {mend}')
