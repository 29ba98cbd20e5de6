"""Named numbers in the expressions of `state-enumeration`."""

import numpy as np
import pytest

import ramopt
from ramopt_plugins.enumeration import StateEnumeration, lifetime, long_run
from tests.support import refusal, seeds

COMPONENTS = [{"name": name, "mtbf": 90 * n, "mttr": 7 + n} for n, name in enumerate("abcd", 1)]


def plant(size="size", demand="demand", price="price", **fields):
    return StateEnumeration(
        components=COMPONENTS,
        sections={"base": "3 * a + 2 * b + c", "supply": f"base + {size} * d"},
        statuses={"enough": f"supply >= {demand}", "short": f"supply < {demand}"},
        outputs={"availability": "status.enough", "base": f"{price} * supply", "firm": "base"},
        **fields,
    )


@pytest.mark.parametrize("max_events", [1, 2])
@pytest.mark.parametrize("seed", seeds(3))
def test_a_parameter_acts_as_its_number_written_out(seed, max_events):
    rng, cut = np.random.default_rng(seed), {"max_failed": 2, "max_events": max_events}
    values, series = {"size": 2.0, "demand": 5.0, "price": 1.0}, []
    for name in [*values] * 2:
        values = values | {name: rng.uniform(1, 6)}
        model = plant(parameters=values, **cut)
        series.append((values, model, model.evaluate({}) | model.evaluate_extras({})))
    for values, model, found in series:
        written = plant(**values, **cut)
        assert found == pytest.approx(written.evaluate({}) | written.evaluate_extras({}), rel=1e-12)
        assert list(model.result_warnings({}, found)) == list(written.result_warnings({}, found))
    played = (each.simulate({}, 3, np.random.default_rng(0))["base"] for each in (model, written))
    assert np.allclose(*played, rtol=1e-12)


def test_a_new_value_computes_only_the_expressions_that_depend_on_it(monkeypatch):
    def solve(price):
        model = plant(2, 5, parameters={"price": price}, max_events=2)
        return model.evaluate({}), model.extra_metrics()

    solve(1)
    computed, evaluate = [], ramopt.Expression.evaluate
    monkeypatch.setattr(ramopt.Expression, "evaluate", lambda e, v: computed.append(e.text) or evaluate(e, v))
    misses = [each.cache_info().misses for each in (long_run.long_run, lifetime.listing_for)]
    solve(2)
    assert computed == ["price * supply"]
    assert misses == [each.cache_info().misses for each in (long_run.long_run, lifetime.listing_for)]


@pytest.mark.parametrize("name", ["a", "supply", "status.short"])
def test_a_name_that_is_taken_is_refused(name):
    assert refusal(plant, 1, 2, 3, parameters={name: 1}).startswith(f"parameters.{name}: a component")


def test_slips_in_parameters_are_pointed_out():
    assert 'Did you mean "prize"' in refusal(plant, 1, 2, parameters={"prize": 1})
    assert "parameters.price" in refusal(plant, 1, 2, parameters={"price": float("nan")})
    assert [each.at for each in plant(1, 2, 3, parameters={"idle": 1}).input_warnings()] == [
        "parameters.idle"
    ]
