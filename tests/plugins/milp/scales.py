"""Random problems whose limits and objectives run from 1e-12 to 1."""

import attrs
import numpy as np
import pyomo.environ as pyo

import ramopt

RISKS = ["unavailability", "outages.T", "stops", "downtime"]


def random_plant(seed):
    rng = np.random.default_rng(seed)
    reliability = rng.uniform(1.5, 5)
    equipment = [
        {
            "stage": f"s{stage}",
            "unit": f"u{unit}",
            "cost": int(rng.integers(10, 60)) * 10,
            "mtbf": (mttr := 10 ** rng.uniform(0, 2)) * 10 ** (reliability + rng.uniform(-1, 1)),
            "mttr": mttr,
        }
        for stage in range(rng.integers(1, 4))
        for unit in range(rng.integers(2, 5))
    ]
    model = {
        "use": "kronecker-ctmc",
        "horizon": 10 ** rng.uniform(0, 5),
        "outage": str(rng.choice(["whole", "sojourn"])),
        "equipment": equipment,
        "tanks": {"T": {"draw": 2, "sizes": [0, 20, 100, 400], "costs": [0, 55, 237, 621]}},
    }
    risk, limit = rng.choice(RISKS), 10 ** rng.uniform(-12, 0)
    budget = f"capital_cost <= {rng.uniform(0.3, 1.1) * sum(row['cost'] for row in equipment):.0f}"
    goals = [
        {"minimize": "capital_cost", "subject_to": f"{risk} <= {limit!r}"},
        {"minimize": "capital_cost", "subject_to": f"outages.T <= {limit!r}"},
        {"minimize": "capital_cost", "subject_to": f"availability >= {1 - limit!r}"},
        {"minimize": str(risk), "subject_to": budget},
        {"minimize": str(risk), "subject_to": [budget, f"{rng.choice(RISKS)} <= {limit!r}"]},
        {"minimize": "unavailability", "subject_to": f"unavailability >= {limit!r}"},
        {"maximize": "availability", "subject_to": budget},
    ]
    return ramopt.Study(model=model, goal=goals[seed % len(goals)], optimizer={"use": "exhaustive"})


@attrs.frozen(kw_only=True)
class Choices(ramopt.StateSpaceModel):
    """One option from each group, formulated as an outside author might: exactly, and with no scaling."""

    amounts: object
    constant: float = 0.0
    has_totals: bool = False

    def variables(self):
        groups, options = self.amounts["loss"].shape
        return {f"g{group}": ramopt.Integer(low=0, high=options - 1) for group in range(groups)}

    def evaluate(self, decision):
        totals = {
            name: sum(row[decision[f"g{group}"]] for group, row in enumerate(table.tolist()))
            for name, table in self.amounts.items()
        }
        return totals | {"loss": self.constant + totals["loss"]}

    def formulate(self, variables, metrics):
        groups, options = map(range, self.amounts["loss"].shape)
        program = pyo.ConcreteModel()
        program.x = x = pyo.Var(groups, options, domain=pyo.Binary)
        program.one = pyo.Constraint(groups, rule=lambda _, g: sum(x[g, o] for o in options) == 1)
        sums = {name: sum(float(table[at]) * x[at] for at in x) for name, table in self.amounts.items()}
        if self.has_totals:
            program.total = pyo.Var(list(sums))
            program.adds = pyo.Constraint(list(sums), rule=lambda _, name: program.total[name] == sums[name])
            sums = dict(program.total.items())
        return ramopt.Formulation(
            program=program,
            metrics=sums | {"loss": self.constant + sums["loss"]},
            read=lambda: {f"g{g}": max(options, key=lambda o: x[g, o].value) for g in groups},
        )


def random_choices(seed):
    rng = np.random.default_rng(seed)
    loss, risk = 10 ** (rng.uniform(-12, 3, (2, 1, 1)) + rng.uniform(0, rng.uniform(1, 14), (2, 4, 5)))
    constant = float(rng.choice([0, 0, 1e6, -loss.min(axis=1).sum() / 2]))
    model = Choices(amounts={"loss": loss, "risk": risk}, constant=constant, has_totals=seed % 2 == 1)
    limit = float(np.sort(risk)[:, rng.integers(3)].sum() * rng.uniform(0.8, 2))
    goal = {
        str(rng.choice(["minimize", "minimize", "maximize"])): "loss",
        "subject_to": f"risk {rng.choice(['<=', '<=', '>='])} {limit!r}",
    }
    return ramopt.Study(model=model, goal=goal, optimizer={"use": "exhaustive"})


def with_milp(study, **settings):
    return study.with_values({"optimizer": {"use": "milp", **settings}})


def assert_is_sound(study, result, best):
    """It may prove less than `best`, the exhaustive result, but nothing false."""
    if best.status == "infeasible":
        assert result.status in ("infeasible", "unknown")
        return
    sign, size = study.goal.objectives[0].sign, abs(best.objective)
    assert result.status != "infeasible"
    assert result.bound is None or sign * (result.bound - best.objective) <= 1e-7 * size
    assert result.status != "optimal" or abs(result.objective - best.objective) <= 1.001e-4 * size
    assert not [warning for warning in result.warnings if "bound" in warning]
