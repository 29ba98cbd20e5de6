import itertools
import statistics
import types

import numpy as np
import pytest

import ramopt
from ramopt_plugins.degradation import pace, rolling, strategy
from ramopt_plugins.degradation.horizon import Horizon
from ramopt_plugins.degradation.passes import passes_for
from ramopt_plugins.degradation.replay import Plant
from ramopt_plugins.degradation.search.board import jobs_on, new_board
from ramopt_plugins.degradation.search.loop import try_moves
from ramopt_plugins.degradation.search.scenarios import Scenarios
from ramopt_plugins.degradation.search.weights import Weights
from tests.plugins.degradation.plants import press, small_toy
from tests.plugins.degradation.small import optimum, small_study
from tests.support import seeds

PRICED = {
    "cost": {
        "use": "production-cost",
        "storage": {"plate": 1},
        "maintenance": {"press": 50},
        "shortfall": 99,
    },
    "goal": {"minimize": "total_cost"},
    "optimizer": {"use": "milp", "gap": 0.05},
}


def pressing(*demands, **model):
    """The press makes at most 100 plates a period, and could store any number."""
    materials = {"ore": {"initial": 1000}, "plate": {}}
    unit = {"batch_max": 20, "wear_limit": 1000, "maintenance_time": 6}
    fields = {"step": 4, "materials": materials, "units": {"press": unit}, "planning_margin": 0}
    return press(model=fields | {"demand": [{"plate": each} for each in demands]} | model, **PRICED)


@pytest.mark.parametrize("seed", seeds(8))
def test_the_moves_keep_the_books_and_never_overlap_jobs(seed):
    model = ramopt.load(small_study(seed, awkward=seed % 2)).model
    plant, prices = Plant(model._network, model._wear_plan), dict.fromkeys(model.metrics(), 1.0)
    horizon = Horizon(plant, model._demands, max(len(model._demands) - 1, 1), prices)
    board = Scenarios(horizon).refreshed(new_board(horizon, [], seed))
    Weights(board, horizon, 1.0, passes_for(1, is_rough=False)[0][0])
    try_moves(board, 5000, 1e3 * board.slots["most"].max())
    jobs, costs = jobs_on(board, horizon), board.lines["cost"].copy()
    for name, unit in model.units.items():
        own = [job for job in jobs if job.unit == name]
        assert all(job.end <= following.start for job, following in itertools.pairwise(own))
        assert all(unit.batch_min <= job.batch <= unit.batch_max for job in own if job.task != "maintenance")
    board.slots["work"][len(model.units) :] = -1
    recounted = new_board(horizon, jobs, seed).stock
    lost = (board.stock - recounted) / board.slots["most"].max()
    assert np.diff(lost).min() > -1e-9
    assert lost[:, -1].sum() == pytest.approx(
        board.slots["batch"][len(model.units) :].sum() / board.slots["most"].max(), abs=1e-9
    )
    try_moves(board, 0, 1.0)
    assert board.lines["cost"] == pytest.approx(costs)


def test_small_networks_come_close_to_their_proved_optimum():
    excesses = []
    for seed in seeds(3):
        if proved := optimum(study := small_study(seed, awkward=True), nodes=500):
            found = ramopt.load(study).run().objective
            assert found >= proved[0] * (1 - 1e-4)
            excesses.append(found / proved[0] - 1)
    assert statistics.median(excesses) <= 0.03


def test_the_annealing_alone_finds_the_optimum(monkeypatch):
    monkeypatch.setattr(strategy.Strategy, "improve", lambda self, horizon, draft: draft)
    study = small_study(0)
    assert ramopt.load(study).run().objective <= 1.03 * optimum(study)[0]


def test_a_seed_fixes_the_schedule_whatever_the_limits_that_do_not_bind():
    study = small_toy({"optimizer.gap": 0.1})
    first, second = study.run(), study.with_values({"optimizer.solve_time_limit": 500}).run(time_limit=5000)
    assert "annealing" in [row["solve"] for row in first.tables["solves"]]
    assert (first.solution, first.warnings) == (second.solution, second.warnings)


@pytest.mark.parametrize(
    ("demands", "stock"), [((40, 100), 0), ((40, 130), 30), ((40, 100, 100, 150), 50), ((100, 150), 0)]
)
def test_only_what_later_periods_cannot_make_is_kept_for_them(demands, stock):
    metrics = pressing(*demands, periods=1).run().metrics
    assert (metrics["stock.plate"], metrics["shortfall"]) == pytest.approx((stock, 0), abs=1e-4)


def test_a_long_schedule_in_blocks_still_works_ahead(monkeypatch):
    monkeypatch.setattr(rolling, "_MOST_PERIODS", 3)
    result = pressing(20, 100, 100, 100, 160).run()
    assert [row["solve"] for row in result.tables["solves"]].count("plan") == 3
    assert (result.metrics["stock.plate"], result.metrics["shortfall"]) == pytest.approx(
        (4 * 60, 0), abs=1e-4
    )


@pytest.mark.parametrize(("seconds", "is_cut"), [(1000, False), (50, True)])
def test_a_short_limit_thins_all_rounds_alike(monkeypatch, seconds, is_cut):
    clock = types.SimpleNamespace(now=0.0)
    monkeypatch.setattr(pace, "time", types.SimpleNamespace(monotonic=lambda: clock.now))
    hurry, granted = pace.Pace(types.SimpleNamespace(seconds_left=seconds), share=1.0), []
    for moves in hurry.rounds(100, 1000):
        granted.append(moves)
        clock.now += moves / 1000
    assert (hurry.has_cut_in, clock.now < seconds, len(granted)) == (is_cut, True, 100)
    assert max(granted[5:]) - min(granted[5:]) <= 1


def test_ctrl_c_keeps_what_the_annealing_has_found(monkeypatch):
    improve = strategy.Strategy.improve

    def interrupt_once(*arguments):
        monkeypatch.setattr(strategy.Strategy, "improve", improve)
        raise KeyboardInterrupt

    monkeypatch.setattr(strategy.Strategy, "improve", interrupt_once)
    result = pressing(*[0] * 6, 150).run()  # the simple rule makes nothing ahead, and loses 50
    assert (result.interrupted, result.metrics["shortfall"]) == (True, 0)


def test_the_compiler_may_not_reorder_sums():
    """If it did, the run that compiles would find another schedule than those that load the cache."""
    assert not try_moves.targetoptions.get("fastmath")
