"""One small study for each model, and each cost as it would be set up for any of them."""

import ramopt
from ramopt._plugins.registry import installed
from tests.plugins.degradation.plants import small_toy
from tests.plugins.steam_cycle.cycles import small_study

_BUDGETS = {"annealing": 40, "bayesian": 6, "genetic": 20, "random": 10, "local": 30}
_FEW_SLOTS = {"decision.heating.maintain_at": {"choices": [[], [90], [60, 120]]}}
_FEW_DESIGNS = {
    "decision.stock.seal": {"choices": [1]},
    "decision.stock.bearing": {"choices": [0]},
    "model.stages.dehydration.preventive_interval": {"choices": ["5 month"]},
}


def _two_steps():
    step = {"use": "state-enumeration", "outputs": {"down": "not a"}}
    step["components"] = [{"name": "a", "mtbf": 900, "mttr": 100}]
    return ramopt.Study(
        model={"use": "pipeline", "steps": {"first": step, "second": step}},
        links={"model.steps.second.components.a.mttr": "1000 * first.down"},
        cost={"use": "formula", "metrics": {"total_cost": "second.down"}},
        variables={"model.steps.first.components.a.mttr": {"choices": [50, 100, 200]}},
        goal={"minimize": "total_cost"},
    )


STUDIES = {
    "kronecker-ctmc": lambda: ramopt.load_example(
        "air-separation", {"variables.decision.units.booster": {"choices": [["BAC1"]]}}
    ),
    "state-enumeration": lambda: ramopt.load_example("combined-cycle"),
    "switching-markov": lambda: ramopt.load_example("lng-power/transformer"),
    "safety-function": lambda: ramopt.load_example(
        "safety-function/design",
        {
            "variables.model.groups.sensors.channels": {"choices": [3]},
            "variables.model.groups.sensors.test_interval": {"choices": ["1 y"]},
            "variables.model.groups.valves.channels": {"choices": [2]},
            "variables.model.groups.valves.test_interval": {"choices": ["1 y", "2 y"]},
        },
    ),
    "semi-markov": lambda: ramopt.load_example(
        "heating", {"model.horizon": 50, "decision.maintain_at": [20]}
    ),
    "degrading-network": small_toy,
    "steam-cycle": small_study,
    "pipeline": _two_steps,
    "production-system": lambda: ramopt.load_example(
        "compressor-station", {"model.horizon": "2 y", "model.histories": 40, "variables": _FEW_DESIGNS}
    ),
    "fault-tree": lambda: ramopt.load_example(
        "overpressure", {"variables.model.common_cause.sensors.test_interval": {"choices": [2190]}}
    ),
    "block-diagram": lambda: ramopt.load_example("whole-site", {"variables": _FEW_SLOTS}),
}


def names(role):
    return [offer.name for offer in installed().offers(role) if offer.plugin.distribution == "ramopt"]


def with_optimizer(model, name):
    budget = {"evaluations": _BUDGETS[name]} if name in _BUDGETS else {}
    return STUDIES[model]().with_values({"optimizer": {"use": name, **budget}})


def with_cost(model, name):
    study = STUDIES[model]()
    metric = next(iter(study.model.metrics()))
    fields = {
        "formula": {"metrics": {"total_cost": f"2 * `{metric}`"}},
        "levelized-cost": {
            "output": "availability",
            "operating_time": "1 y",
            "interest": 0.1,
            "life": 9,
            "equipment": [{"name": "all", "size": 1, "unit_cost": 5}],
        },
        "maintenance-cost": {"preventive": 1, "corrective": 2, "corrective_duration": 3},
        "outage-penalty": {},
        "power-law": {"terms": {"one": {"of": metric, "factor": 2}}},
        "production-cost": {"shortfall": 10},
    }
    return ramopt.Study(
        model=study.model,
        decision=study.decision,
        time_unit=study.time_unit,
        cost={"use": name, **fields[name]},
    )


def why_refused(build, model, name):
    try:
        build(model, name).check()
    except ramopt.InputError as error:
        return str(error)
    return None


def table(role):
    """What combines, as Markdown."""
    build, columns = {"optimizer": with_optimizer, "cost": with_cost}[role], names(role)
    lines = [f"| Model | {' | '.join(f'`{name}`' for name in columns)} |", "|---" * (len(columns) + 1) + "|"]
    for model in names("model"):
        marks = ["–" if why_refused(build, model, name) else "yes" for name in columns]
        lines.append(f"| `{model}` | {' | '.join(marks)} |")
    return "\n".join(lines)
