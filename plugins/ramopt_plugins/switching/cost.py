"""The cost `power-law`."""

from collections.abc import Iterator, Mapping
from typing import Any

import attrs

import ramopt
from ramopt import Finding, Metric, field


@attrs.frozen(kw_only=True)
class Term(ramopt.Settings):
    """factor · value^exponent."""

    of: str = field("The metric, or the path of the study value, that drives the cost.")
    factor: float = field("The cost where that value is 1.")
    exponent: float = field("How the cost scales with it.", default=1.0)


@attrs.frozen(kw_only=True)
class PowerLaw(ramopt.CostModel):
    """A sum of terms, each a power of a metric or of a study value."""

    terms: Mapping[str, Term] = field("The terms, by name. Each gives the metric <name>_cost.")

    def validate(self) -> Iterator[Finding]:
        if not self.terms:
            yield Finding("terms", "there are none. Give at least one.")
        if "total" in self.terms:
            yield Finding("terms.total", "total_cost is the sum of the terms. Choose another name.")

    def needs(self) -> list[str]:
        return [term.of for term in self.terms.values()]

    def metrics(self) -> dict[str, Metric]:
        terms = {
            f"{name}_cost": Metric("One term.", "money", label=ramopt.in_words(f"{name}_cost"))
            for name in self.terms
        }
        total = Metric("The sum of the terms.", "money", parts=list(terms), label="Total cost")
        return terms | {"total_cost": total}

    def evaluate(self, values: Mapping[str, Any]) -> dict[str, Any]:
        terms = {
            f"{name}_cost": term.factor * values[term.of] ** term.exponent
            for name, term in self.terms.items()
        }
        return terms | {"total_cost": sum(terms.values())}
