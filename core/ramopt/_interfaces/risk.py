"""The interface of an uncertainty set whose scenarios have probabilities."""

import abc
from collections.abc import Mapping, Sequence
from typing import Annotated, Literal

import attrs

from ramopt._interfaces.uncertainty import UncertaintySet
from ramopt._settings.fields import Bounds, Probability, field
from ramopt.laws import Law


@attrs.frozen(kw_only=True)
class RiskSet(UncertaintySet, abc.ABC):
    """Uncertain values with probabilities. The goal is judged by a `measure` of each objective's law.

    A discrete set gives `scenarios`, and `probabilities` unless they are equally likely. A set that can only
    be sampled gives `draw`; its `scenarios` then serve only to check a study as it is read.
    """

    measure: Literal["mean", "quantile", "cvar", "worst"] = field(
        "What counts of each objective. cvar is its mean beyond the quantile, on the bad side.",
        default="mean",
    )
    level: Probability | None = field(
        "For quantile and cvar: the share of outcomes that are no worse. Default: 0.9.", default=None
    )
    confidence: Annotated[float, Bounds(above=0, at_most=1)] | None = field(
        "The probability with which each limit must hold. Default: it holds for the mean.", default=None
    )

    def probabilities(self) -> Sequence[float] | None:
        """One for each of the `scenarios`, adding up to 1. None if they are equally likely."""
        return None

    def draw(self, nominal: Mapping[str, float], seed: int) -> Sequence[Mapping[str, float]] | None:
        """A sample of equally likely values of `paths`, fixed by the seed. None if the set is discrete.

        Its error is told from eight consecutive parts, so each of them must be a fair sample too.

        Args:
            seed: The same seed must give the same sample.
            nominal: Each path's value in the study.
        """
        return None

    def laws(self) -> Mapping[str, Law]:
        """Each path's law, if they are independent. `sensitivity` then gives Sobol indices."""
        return {}
