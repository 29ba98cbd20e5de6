"""A diagram as one chain, its mean time to failure, and the errors of its parts' chains."""

import numpy as np
import pytest

import ramopt
from tests.plugins.mean_lives import MINUTE, YEAR, between, mean_life, side_by_side
from tests.support import refusal, seeds

HORIZON = 1000


def drawn(life, repair, **fields):
    transitions = [
        {"from": "up", "to": "down", "rate": 1 / life},
        {"from": "down", "to": "up", "rate": 1 / repair},
    ]
    diagram = {"states": ["up", "down"], "initial": "up", "up": ["up"], "transitions": transitions}
    return {"use": "switching-markov", "horizon": HORIZON, **diagram, **fields}


def staged(life, repair):
    unit = {"stage": "s", "unit": "u", "cost": 1, "mtbf": life, "mttr": repair}
    return {"use": "kronecker-ctmc", "horizon": HORIZON, "equipment": [unit]}


def listed(life, repair, count=1, **fields):
    component = {"name": "c", "mtbf": life, "mttr": repair, "count": count}
    return {
        "use": "state-enumeration",
        "components": [component],
        "outputs": {"availability": "c > 0"},
        **fields,
    }


def diagram(up, **parts):
    return {"use": "block-diagram", "horizon": HORIZON, "up": up, "parts": parts}


def model_of(fields):
    model = ramopt.load({"model": fields}).model
    return model, {name: variable.default_value() for name, variable in model.variables().items()}


def test_the_space_gives_the_availability():
    inner = diagram("x or y", x=staged(300, 40), y=listed(200, 30))
    model, decision = model_of(diagram("a and b", a=drawn(900, 20), b=inner))
    space = model.state_space(decision)
    assert space.states[0] == {"a.state": "up", "b.x.s.u": "healthy", "b.y.c": 1}
    uptime = space.time_in_states(HORIZON) @ space.rewards["up"]
    assert uptime / HORIZON == pytest.approx(model.evaluate(decision)["availability"], rel=1e-8)
    assert set(model.extra_metrics()) == {"mttf", "a.mttf", "b.mttf", "b.x.mttf", "b.y.mttf"}


@pytest.mark.parametrize("interval", [100, HORIZON, 5 * HORIZON])
def test_a_maintained_part_has_a_life_but_the_plant_has_no_chain(interval):
    inner = diagram("x", x=drawn(900, 20, maintenance={"interval": interval}))
    model, decision = model_of(diagram("a or b", a=staged(300, 40), b=inner))
    assert "parts.b: it changes at set times" in refusal(model.state_space, decision)
    assert model.evaluate_extras(decision) == pytest.approx({"a.mttf": 300, "b.x.mttf": 900})
    assert set(model.extra_metrics()) == {"a.mttf", "b.x.mttf"}


def test_many_parts_have_only_their_own_lives():
    parts = {f"p{number}": listed(100 + number, 1, count=9) for number in range(7)}
    model, decision = model_of(diagram(" and ".join(parts), **parts))
    assert "the limit is 1,000,000" in refusal(model.state_space, decision)
    assert set(model.evaluate_extras(decision)) == {f"{name}.mttf" for name in parts}


def test_a_cut_in_a_part_does_not_lengthen_the_life_in_silence():
    model, decision = model_of(diagram("a and b", a=drawn(1e6, 20), b=listed(200, 30, count=2, max_failed=1)))
    assert "max_failed, raise it" in refusal(model.evaluate_extras, decision)


def test_a_large_stiff_stage_warns():
    modes = [{"mode": str(number), "mtbf": 1e3, "mttr": 10 if number else 1e-8} for number in range(25)]
    rows = [{"stage": "s", "unit": name, "cost": 1, **mode} for name in "ab" for mode in modes]
    part = {"use": "kronecker-ctmc", "horizon": HORIZON, "equipment": rows, "installed": "all"}
    for _ in range(2):  # the second diagram recalls the part's curve
        warnings = ramopt.load({"model": diagram("a", a=part)}).evaluate().warnings
        assert any(each.startswith("a: ") and "rounding may put" in each for each in warnings)


def test_many_stiff_modes_warn_once_they_are_followed_over_time():
    rows = [{"name": "c", "mtbf": 1e3, "mttr": 1e3, "count": 310}, {"name": "d", "mtbf": 1, "mttr": 1e-8}]
    model, _ = model_of(listed(1, 1) | {"components": rows, "outputs": {"availability": "c > 170 and d"}})
    assert not list(model.result_warnings({}, model.evaluate({})))
    model.timeline({}, HORIZON).unavailability(np.array([HORIZON]))
    assert "rounding may put" in next(model.result_warnings({}, model.evaluate({})))


@pytest.mark.parametrize("seed", seeds(12))
def test_mttf_of_a_bridge(seed):
    rng = np.random.default_rng(seed)
    shortest = between(rng, 1, 1e9)
    times = [(shortest * between(rng, 1, 1e3), between(rng, MINUTE, 10 * YEAR)) for _ in range(5)]
    parts = {
        name: rng.choice([drawn, staged, listed])(*own) for name, own in zip("abcde", times, strict=True)
    }
    model, decision = model_of(diagram("a and (b or e and d) or c and (d or e and b)", **parts))

    def is_up(state):
        a, b, c, d, e = (own == 0 for own in state)
        return (a and b) or (c and d) or (a and e and d) or (c and e and b)

    generators = [np.array([[0, 1 / life], [1 / repair, 0]]) for life, repair in times]
    exact = {f"{name}.mttf": life for name, (life, _) in zip(parts, times, strict=True)}
    exact["mttf"] = mean_life((0,) * 5, side_by_side(generators), is_up)
    assert model.evaluate_extras(decision) == pytest.approx(exact, rel=1e-9)
