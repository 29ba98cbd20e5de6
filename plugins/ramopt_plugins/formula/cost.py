"""The cost `formula`."""

import functools
from collections.abc import Iterator, Mapping
from typing import Any

import attrs

import ramopt
from ramopt import Expression, Finding, Metric, field, in_words
from ramopt_plugins.formula.money import money_among


@attrs.frozen(kw_only=True)
class Formula(ramopt.CostModel):
    """New metrics, written as expressions."""

    formulas: Mapping[str, Expression] = field(
        "Each new name, with an expression over metrics, study paths and the names before it.", key="metrics"
    )

    def validate(self) -> Iterator[Finding]:
        if not self.formulas:
            yield Finding("metrics", "there are none. Give at least one.")
        later = set(self.formulas)
        for name, formula in self.formulas.items():
            later.remove(name)
            for early in sorted(later.intersection(formula.names)):
                yield Finding(f"metrics.{name}", f'it uses "{early}", which comes later. Move that above it.')

    def needs(self) -> list[str]:
        """A formula may read its own name, to add to an earlier cost's metric."""
        read = (
            source
            for name, formula in self.formulas.items()
            for source in formula.names
            if source == name or source not in self.formulas
        )
        return list(dict.fromkeys(read))

    def metrics(self) -> dict[str, Metric]:
        return dict(_metrics_of(tuple(self.formulas.items())))

    def evaluate(self, values: Mapping[str, Any]) -> dict[str, Any]:
        known = dict(values)
        for name, formula in self.formulas.items():
            known[name] = formula.evaluate(known)
        return {name: known[name] for name in self.formulas}


@functools.lru_cache(maxsize=32)
def _metrics_of(formulas: tuple[tuple[str, Expression], ...]) -> dict[str, Metric]:
    money = money_among(dict(formulas))
    return {
        name: Metric(
            str(formula),
            "money" if name in money else "number",
            parts=_addends(formula),
            label=in_words(name),
        )
        for name, formula in formulas
    }


def _addends(formula: Expression) -> tuple[str, ...]:
    """The names, if the formula is nothing but their sum."""
    is_sum = [term.strip().strip("`") for term in formula.text.split("+")] == list(formula.names)
    return formula.names if is_sum else ()
