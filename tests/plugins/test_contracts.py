"""Every bundled component passes the suite that outside authors get."""

import ramopt
from ramopt import testing
from ramopt._plugins.registry import installed
from tests.combinations import STUDIES, names
from tests.plugins.degradation.plants import press, roll
from tests.plugins.kronecker.plants import study_of

_SUITES = {
    "model": testing.ModelContract,
    "cost": testing.CostContract,
    "optimizer": testing.OptimizerContract,
    "uncertainty": testing.UncertaintyContract,
}
_INTERVALS = {"alpha": 0.2, "parameters": {"model.a": {"relative": 0.1}, "model.b": {"low": 0, "high": 3}}}
_RISKS = {
    "distribution": {"parameters": {"model.a": ramopt.laws.Normal(mean=1, sd=2)}},
    "scenarios": {"table": [{"model.a": 1, "probability": 0.2}, {"model.a": 2, "probability": 0.8}]},
}
_SMALL = {
    "kronecker-ctmc": lambda: study_of(
        [{"units": [[(90, 9)], [(50, 7)]]}, {"units": [[(300, 20)]]}], [5], horizon=500
    ),
    "degrading-network": press,
}
_DECISIONS = {"degrading-network": [press([roll(4 * n) for n in range(10)]).decision]}


def _component(role, name):
    kind = installed().find(role, name)
    if role == "model":
        return (_SMALL.get(name) or STUDIES[name])().model
    if role == "cost":
        examples = (ramopt.load_example(offer.name) for offer in installed().offers("example"))
        return next(study.cost for study in examples if type(study.cost) is kind)
    if role == "optimizer":
        return kind(evaluations=8 if name == "bayesian" else 60) if hasattr(kind, "evaluations") else kind()
    if name in _RISKS:
        return kind(**_RISKS[name])
    return kind(**_INTERVALS, **({"gamma": 1.5} if name == "budget" else {}))


for _role, _suite in _SUITES.items():
    for _name in names(_role):
        _title = f"Test{_name.title().replace('-', '')}"
        globals()[_title] = type(
            _title, (_suite,), {"component": _component(_role, _name), "decisions": _DECISIONS.get(_name, ())}
        )
