"""From one solution that is judged under a risk set to its tables and warnings."""

from collections.abc import Mapping

import attrs

from ramopt._analyses.risk_tables import risk_tables
from ramopt._analyses.risk_warnings import models_own, risk_warnings
from ramopt._interfaces.metrics import Table
from ramopt._interfaces.variables import Decision
from ramopt._problem.judge import Judge
from ramopt._problem.risk import means
from ramopt._problem.worst_case import Verdict


@attrs.frozen
class RiskReport:
    tables: Mapping[str, Table]
    warnings: list[str]


def risk_report(judge: Judge, verdict: Verdict, decision: Decision) -> RiskReport:
    sample, outcomes = judge.posed(verdict.evaluation.solution)[0].sample, verdict.outcomes
    assert sample is not None
    assert outcomes is not None
    tables = risk_tables(judge, sample, outcomes)
    warnings = [
        *risk_warnings(judge, sample, outcomes, tables),
        *models_own(judge, sample, outcomes, decision),
    ]
    if lacking := [name for name in outcomes.metrics if name not in verdict.evaluation.metrics]:
        warnings.append(f"The result has no {', '.join(lacking)}: the model gives none in some scenarios.")
    return RiskReport(tables, warnings)


def additive_metrics(verdict: Verdict) -> Mapping[str, float]:
    """Under risk only the means of a cost's parts add up."""
    return means(verdict.outcomes) if verdict.outcomes else verdict.evaluation.metrics
