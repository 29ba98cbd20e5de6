"""What `milp` lends to a model that is solved in steps."""

import attrs
import numpy as np
import pyomo.environ as pyo
import pytest

import ramopt
from ramopt_plugins.milp import Milp

WEIGHTS = np.random.default_rng(0).integers(1, 100, (4, 34))


def market_split():
    """Any point is a solution, but no solver proves the best one in minutes."""
    program = pyo.ConcreteModel()
    program.take = pyo.Var(range(WEIGHTS.shape[1]), domain=pyo.Binary)
    program.miss = pyo.Var(range(len(WEIGHTS)), domain=pyo.NonNegativeReals)
    program.rules = pyo.ConstraintList()
    for row, miss in zip(WEIGHTS.tolist(), program.miss.values(), strict=True):
        off = sum(w * x for w, x in zip(row, program.take.values(), strict=True)) - sum(row) // 2
        program.rules.add(off <= miss)
        program.rules.add(-off <= miss)
    return program, {"miss": sum(program.miss.values()), "spare": 0.0}


def run(work, solver="cbc", seconds=None, seed=0, **options):
    @attrs.frozen(kw_only=True)
    class Stepped(ramopt.StateSpaceModel):
        """Its decision is the miss that `work` gives."""

        def variables(self):
            return {"miss": ramopt.Real(low=0, high=1e4)}

        def metrics(self):
            return {"miss": ramopt.Metric("Missed."), "spare": ramopt.Metric("Not priced.")}

        def evaluate(self, decision):
            return {"miss": decision["miss"], "spare": 0.0}

        def solve_in_steps(self, solver):
            return {"miss": solver.step("all", lambda: work(solver))}

    def cost(miss):
        return {"profit": 1e12 - 0.1 * miss if options.get("rich") else 100 - 2 * miss}

    optimizer = Milp(solver=solver, solve_time_limit=seconds)
    study = ramopt.Study(
        model=Stepped(), cost=cost, goal={"maximize": "profit"}, optimizer=optimizer, seed=seed
    )
    return study.run()


@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_a_node_limit_ends_a_solve_at_the_same_point_and_without_a_warning(solver):
    def work(lent):
        first, second = (lent.solve(*market_split(), nodes=20) for _ in range(2))
        assert first == second
        assert first.bound < first.objective
        return (first.objective + 100) / 2

    result = run(work, solver)
    assert [row["note"] for row in result.tables["solves"]] == [None, None]
    assert not result.warnings


@pytest.mark.parametrize("solver", ["cbc", "highs"])
@pytest.mark.parametrize("nodes", [None, 10**9])
def test_the_result_says_that_the_clock_ended_a_solve(solver, nodes):
    def work(lent):
        lent.solve(*market_split(), nodes=nodes)
        return 1.0

    result = run(work, solver, seconds=0.1)
    assert result.tables["solves"][0]["note"] == "the clock cut it short"
    assert "cut short 1 of 1 solves" in result.warnings[0]


def test_a_model_records_its_own_work_and_its_bound():
    def work(lent):
        assert isinstance(lent, ramopt.RepeatableStepSolver)
        assert lent.prices == {"miss": 2.0, "spare": 0.0}
        lent.record("annealing", 20.0, 1.234, is_cut_short=True)
        lent.prove_bound(2.0 * 5)
        return 10.0

    result = run(work)
    assert (result.status, result.bound, result.gap) == ("feasible", 90, pytest.approx(10 / 80))
    assert (result.tables["solves"][0]["solve"], result.tables["solves"][0]["seconds"]) == ("annealing", 1.23)
    assert "another run may give another answer" in result.warnings[0]


def test_a_large_constant_does_not_blur_a_price():
    assert run(lambda lent: lent.prices["miss"], rich=True).metrics["miss"] == 0.1


def test_the_seed_follows_the_studys():
    seeds = [run(lambda lent: lent.seed % 9973, seed=seed).metrics["miss"] for seed in (1, 1, 2)]
    assert seeds[0] == seeds[1] != seeds[2]
