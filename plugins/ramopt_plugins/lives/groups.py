"""All that the lives of one group or mode give: laws ranked by AIC, or a bound."""

from collections.abc import Iterator, Sequence
from typing import Any

import attrs

from ramopt_plugins.lives.estimate import Estimate
from ramopt_plugins.lives.family import Family
from ramopt_plugins.lives.sample import Sample

_FEW_FAILURES = 5


@attrs.frozen(kw_only=True, eq=False)
class Group:
    """`mode` is "" for all modes together. `estimates` has the lowest AIC first."""

    name: str
    mode: str
    sample: Sample
    estimates: Sequence[Estimate]
    without_maximum: Sequence[str] = ()

    @property
    def label(self) -> str:
        return label_of(self.name, self.mode)

    def best_of(self, laws: Sequence[str]) -> Estimate | None:
        return next((estimate for estimate in self.estimates if estimate.family.name in laws), None)

    def fit_rows(self, level: float) -> Iterator[dict[str, Any]]:
        for estimate in self.estimates:
            intervals = {name: estimate.interval(name, level) for name in estimate.parameters}
            intervals["mean_life" if "mean" in intervals else "mean"] = estimate.interval(None, level)
            yield {
                "group": self.label,
                "mode": self.mode,
                "law": estimate.family.name,
                "parameters": estimate.parameters,
                "intervals": {name: list(ends) for name, ends in intervals.items()},
                "mean": estimate.mean,
                "aic": estimate.aic,
                "lives": self.sample.size,
                "failures": self.sample.failures,
            }

    def bound_rows(self, level: float) -> Iterator[dict[str, Any]]:
        failures, exposure = self.sample.failures, self.sample.exposure
        if failures < 2 or not self.estimates:
            yield bound_row(self.label, self.mode, failures, exposure, level)

    def warnings(self) -> Iterator[str]:
        failures = self.sample.failures
        if not failures:
            yield "there is no failure, so there is a bound on the mean and no fit."
        elif failures == 1:
            yield "there is one failure, which is too few for a law with two parameters."
        elif failures < _FEW_FAILURES and self.estimates:
            yield f"with {failures} failures, the intervals and the ranking of the laws are rough."
        if self.without_maximum:
            yield (
                f"no fit of {', '.join(self.without_maximum)}: on these data the likelihood has no maximum. "
                "That happens when failures tie at the greatest age, lie between the same inspections, "
                "or come only after late entry. Add lives, or take another law."
            )


def fit_group(name: str, mode: str, sample: Sample, families: Sequence[Family]) -> Group:
    tried = [Estimate(family, sample) for family in families if len(family.powers) <= sample.failures]
    return Group(
        name=name,
        mode=mode,
        sample=sample,
        estimates=sorted((estimate for estimate in tried if estimate.exists), key=lambda each: each.aic),
        without_maximum=[estimate.family.name for estimate in tried if not estimate.exists],
    )


def label_of(name: str, mode: str = "") -> str:
    return " / ".join(filter(None, [name, mode])) or "all"


def bound_row(label: str, mode: str, failures: int, exposure: float, level: float) -> dict[str, Any]:
    least = least_mean(failures, exposure, level)
    return {"group": label, "mode": mode, "failures": failures, "exposure": exposure, "mean_at_least": least}


def least_mean(failures: int, exposure: float, level: float) -> float:
    """Poisson's one-sided bound, for a constant failure rate."""
    from scipy.special import gammaincinv

    return exposure / float(gammaincinv(failures + 1, level))
