"""What the model's own decisions may be, where a study's other variables change that.

A search over `max_units` must also try the designs that today's value rules out, or its proof is false.
"""

import contextlib
import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs

from ramopt._errors import InputError
from ramopt._interfaces.variables import Choice, Integer, Range, Subset, Variable
from ramopt._study.configuration import Configuration
from ramopt._study.decisions import changed_choices

_MOST_PROBES = 8
_MOST_COMBINATIONS = 256

Offer = Mapping[str, Variable]


@attrs.frozen
class Offers:
    """`widest` is by name. `caveat` says why it may still leave designs out, if it may."""

    widest: Offer
    caveat: str = ""


def offers_of(configuration: Configuration, listed: Mapping[str, Variable], searched: Offer) -> Offers:
    """`searched` holds the decisions that are searched just as the model offers them today."""
    today = configuration.planning_model.variables()
    shaping, offers = {}, []
    for path, variable in listed.items() if searched else ():
        reaches_model = path.startswith("model.") or path in configuration.read_by_links
        if reaches_model and variable.size < math.inf:  # an endless one leaves nothing to prove
            probed = _offered(configuration, ({path: value} for value in _probes(variable)))
            if any(changed_choices(today, offer) for offer in probed):
                shaping[path] = variable
                offers += probed
    if not shaping:
        return Offers(searched)
    is_whole = math.prod(variable.size for variable in shaping.values()) <= _MOST_COMBINATIONS
    if is_whole:
        combinations = itertools.product(*(variable.values() for variable in shaping.values()))
        offers = _offered(configuration, (dict(zip(shaping, each, strict=True)) for each in combinations))
    widest = dict(searched)
    for name, offered in (item for offer in offers for item in offer.items()):
        if name in widest and (both := _covering(widest[name], offered)):
            widest[name] = both
        elif name in widest or not (name in today or offered.is_held):
            is_whole = False
    return Offers(widest, "" if is_whole else _caveat(next(iter(shaping))))


def _caveat(path: str) -> str:
    return (
        f"{path} changes what the model's decisions may be, and the search may have left some designs out. "
        "So nothing is proved; leave the decisions to an [optimizer.inner]."
    )


def _probes(variable: Variable) -> Sequence[Any]:
    if isinstance(variable, Integer):
        return [variable.low, variable.high]
    values = list(itertools.islice(variable.values(), _MOST_COMBINATIONS))
    return values if len(values) <= _MOST_PROBES else [*values[: _MOST_PROBES - 1], values[-1]]


def _offered(configuration: Configuration, cases: Iterable[Mapping[str, Any]]) -> list[Offer]:
    offers = []
    for values in cases:
        with contextlib.suppress(InputError):  # the search will report it as rejected
            offers.append(configuration.with_values(values).planning_model.variables())
    return offers


def _covering(first: Variable, second: Variable) -> Variable | None:
    """A variable like the first that has the values of both."""
    if type(first) is not type(second):
        return None
    if isinstance(first, Range) and isinstance(second, Range) and (second.low > 0 or not first.log):
        return attrs.evolve(first, low=min(first.low, second.low), high=max(first.high, second.high))
    if isinstance(first, Choice) and isinstance(second, Choice):
        more = [choice for choice in second.choices if choice not in first.choices]
        return attrs.evolve(first, choices=(*first.choices, *more)) if more else first
    if isinstance(first, Subset) and isinstance(second, Subset) and set(second.items) <= set(first.items):
        return _covering_subset(first, second)
    return None if changed_choices({"": first}, {"": second}) else first


def _covering_subset(first: Subset, second: Subset) -> Subset:
    ours, theirs = (
        dict(zip(each.items, each.copies or [1] * len(each.items), strict=True)) for each in (first, second)
    )
    copies = tuple(max(count, theirs.get(item, 0)) for item, count in ours.items())
    return attrs.evolve(
        first,
        copies=copies if sum(copies) > len(copies) else (),
        min_size=min(first.min_size, second.min_size),
        max_size=max(first.sizes[-1], second.sizes[-1]),
    )
