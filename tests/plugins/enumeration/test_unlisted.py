"""Convolution and decision diagrams, against the listing and against brute force."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

import ramopt
from ramopt_plugins.enumeration import StateEnumeration, lattice, model, rounded, routing, row_means
from tests.support import refusal, seeds

OUTPUTS = [
    "capacity < load",
    "capacity <= load",
    "capacity == load",
    "load - 0.3 < capacity < load + 2",
    "max(load - capacity, 0)",
    "min(capacity * derate, load)",
    "abs(capacity - load) / 3",
    "max(load - capacity, 0) ** 2",
    "(capacity < load) * (load - capacity) * derate",
    "capacity - load",
    "c0 and capacity >= load",
    "c0 + c1 >= c2 + c3",
    "max(load - capacity - derate * c1, 0)",
    "(c0 or c1) and not (c2 and c3)",
    "3 * (c0 and c1) + 2 * (c1 or c3) + status.short",
    "1 - min(c0, c1, 1)",
    "sqrt(capacity) + 2 - c0 - c2",
]


def fields_of(rng):
    components = [
        {
            "name": f"c{index}",
            "count": int(rng.integers(1, 4)),
            "capacity": int(rng.integers(0, 60)) / 10,
            "mtbf": (mtbf := 10 ** rng.uniform(-1, 5)),
            "mttr": mtbf * 10 ** rng.uniform(-rng.choice([1, 12]), 0),
        }
        for index in range(4)
    ]
    components.append({"name": "grid", "mtbf": math.inf, "capacity": 0.1})
    total = sum(each["capacity"] * each.get("count", 1) for each in components)
    # Loads in tenths tie with sums of capacities.
    profile = [
        {"load": int(rng.uniform(0, 10 * total)) * 0.1, "derate": rng.choice([0, 0.5, 1])} for _ in range(5)
    ]
    return {
        "components": components,
        "profile": profile,
        "statuses": {"short": "capacity < load", "enough": "capacity >= load"},
        "outputs": {f"o{index}": text for index, text in enumerate(OUTPUTS)},
    }


def brute_force(components, profile, statuses, outputs, max_failed=99):
    failing = components[:-1]
    states = np.array(list(itertools.product(*(range(each["count"] + 1) for each in failing))))
    weights = 1.0 * (sum(each["count"] for each in failing) - states.sum(axis=1) <= max_failed)
    names = {key: np.array([row[key] for row in profile], float) for key in profile[0]} | {"capacity": 0.1}
    for each, working in zip(failing, states.T, strict=True):
        ways = np.array([math.comb(each["count"], n) for n in working])
        weights *= ways * (each["mttr"] / each["mtbf"]) ** (each["count"] - working)
        names[each["name"]] = working[:, None]
        names["capacity"] = names["capacity"] + each["capacity"] * working[:, None]
    found = {}
    for name, text in ({f"status.{name}": text for name, text in statuses.items()} | outputs).items():
        names[name] = ramopt.Expression(text).evaluate(names)
        values = np.where(np.abs(names[name]) < 1e-13, 0, names[name]).mean(axis=1)
        found[name] = weights @ values / weights.sum()
    return found


@pytest.fixture(params=["convolution", "diagram", "own modes", "parts"])
def force(request, monkeypatch):
    def apply():
        monkeypatch.setattr(model, "_FEW_MODES", 0)
        monkeypatch.setattr(row_means, "_TRIALS_FOR_PIECES", 0)
        if request.param == "own modes":
            monkeypatch.setattr(routing, "MOST_LEVELS", 0)
        elif request.param != "convolution":
            direct = routing._Router._direct
            most = 1 if request.param == "diagram" else 2
            monkeypatch.setattr(
                routing._Router,
                "_direct",
                lambda self, formula, modes: (
                    (None, 0) if len(formula.axes) > most else direct(self, formula, modes)
                ),
            )
        routing.routes_of.cache_clear()

    apply.is_slow = request.param in ("diagram", "parts")
    yield apply
    routing.routes_of.cache_clear()


def exact_ties(fields):
    """A tie leaves a rounding error of 1e-16 in a difference, which would drown a tail of 1e-30."""
    for row in fields["profile"]:
        row["load"] = round(row["load"], 1)
    return fields


@pytest.mark.parametrize("seed", seeds(3))
def test_each_route_agrees_with_brute_force_and_the_listing(seed, force):
    fields = exact_ties(fields_of(np.random.default_rng(seed)))
    if force.is_slow:  # these take hundreds of values, each with its diagram
        fields["outputs"] = {
            name: text for name, text in fields["outputs"].items() if name not in ("o12", "o16")
        }
        del fields["profile"][3:]
    listed = StateEnumeration(**fields)
    metrics, tables = listed.evaluate({}), listed.tables({})
    force()
    unlisted = StateEnumeration(**fields)
    assert listed._is_listed
    assert not unlisted._is_listed
    found = unlisted.evaluate({})
    assert found == pytest.approx(metrics, rel=1e-9, abs=1e-14)
    for name, mean in brute_force(**fields).items():
        is_condition = name in ("o0", "o1", "o2", "o3", "o10", "o11", "o13", "o15", "status.short")
        assert found[name] == pytest.approx(mean, rel=1e-10, abs=0 if is_condition else 1e-14), name
    for name, rows in unlisted.tables({}).items():
        for row, wanted in zip(rows, tables[name], strict=True):
            for text in row.keys() & {"down", "status", "component"}:
                assert row.pop(text) == wanted.pop(text)
            assert row == pytest.approx(wanted, rel=1e-8, abs=1e-13)


@pytest.mark.parametrize("seed", seeds(5))
def test_a_cut_works_with_a_profile_and_ties_hold_to_twelve_digits(seed):
    fields = fields_of(np.random.default_rng(seed))
    found = StateEnumeration(**fields, max_failed=2).evaluate({})
    for name, mean in brute_force(**fields, max_failed=2).items():
        assert found[name] == pytest.approx(mean, rel=1e-10, abs=1e-14), name


def units(count, capacity=lambda index: 10.0, mtbf=950, mttr=50):
    return [{"name": f"u{i}", "mtbf": mtbf, "mttr": mttr, "capacity": capacity(i)} for i in range(count)]


def test_500_units_keep_the_digits_of_far_tails_and_of_importance(monkeypatch):
    monkeypatch.setattr(lattice, "_CHUNK", 16)
    loads = [0.7 * (400 + n) for n in range(12)]
    outputs = {
        "short": "capacity < load",
        "unserved": "max(load - capacity, 0)",
        "enough": "capacity >= load",
    }
    fleet = StateEnumeration(
        components=units(500, lambda _: 0.7), profile=[{"load": x} for x in loads], outputs=outputs
    )
    found, needs, working = fleet.evaluate({}), np.arange(400, 412), np.arange(501)
    assert found["short"] == pytest.approx(stats.binom.cdf(needs - 1, 500, 0.95).mean(), rel=1e-10, abs=0)
    assert found["short"] < 1e-24
    lacking = 0.7 * np.maximum(needs[:, None] - working, 0).mean(axis=0)
    assert found["unserved"] == pytest.approx(lacking @ stats.binom.pmf(working, 500, 0.95), rel=1e-10, abs=0)
    critical = stats.binom.pmf(needs - 1, 499, 0.95).mean()
    assert fleet.tables({})["importance"][7]["enough"] == pytest.approx(critical, rel=1e-10, abs=0)
    assert (found["modes"], found["significant_modes"]) == (2.0**500, 0)
    assert not list(fleet.result_warnings({}, found))


@pytest.mark.parametrize("seed", seeds(8))
def test_rounding_stays_within_its_stated_error(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    fields = fields_of(rng)
    for each in fields["components"][:-1]:
        each["capacity"] += rng.random()
    fields["outputs"] = {
        name: text for name, text in fields["outputs"].items() if name in ("o0", "o3", "o4", "o5")
    }
    monkeypatch.setattr(model, "_FEW_MODES", 0)
    monkeypatch.setattr(routing, "MOST_MODES", 0)
    monkeypatch.setattr(rounded, "STEPS", 200)
    fleet = StateEnumeration(**fields)
    found = fleet.evaluate({})
    for name, mean in brute_force(**fields).items():
        assert (
            abs(found[name] - mean)
            <= fleet._unlisted.routes[name].error(fleet._unlisted._chances) + 1e-12 * mean
        )
    (warning,) = fleet.result_warnings({}, found)
    assert "o4 is" in warning
    assert "off by at most" in warning


def trains(count, **fields):
    components = [{"name": f"{x}{i}", "mtbf": 1e9, "mttr": 1} for i in range(count) for x in "ab"]
    works = " and ".join(f"(a{i} or b{i})" for i in range(count))
    return StateEnumeration(components=components, sections={"works": works}, **fields)


def test_logic_of_200_components_in_the_long_run_and_over_time():
    plant = trains(100, statuses={"up": "works", "down": "not works"}, outputs={"availability": "works"})
    down = 1 / (1e9 + 1)
    assert plant.evaluate({})["status.down"] == pytest.approx(100 * down**2, rel=1e-12, abs=0)
    assert plant.tables({})["importance"][3]["availability"] == pytest.approx(down, rel=1e-9, abs=0)
    times = np.array([0, 0.01, 1, 50])
    wanted = 100 * (down * np.expm1(-(1 + 1e-9) * times)) ** 2
    assert plant.timeline({}, 50).unavailability(times) == pytest.approx(wanted, rel=1e-10, abs=0)
    assert "for a state space the limit is 200,000" in refusal(plant.state_space, {})


def test_a_sum_over_time():
    fleet = StateEnumeration(components=units(40), outputs={"availability": "capacity >= 370"})
    times = np.array([0, 1, 30, 1e4])
    wanted = stats.binom.sf(3, 40, -0.05 * np.expm1(-(1 / 950 + 1 / 50) * times))
    assert fleet.timeline({}, 1e4).unavailability(times) == pytest.approx(wanted, rel=1e-10, abs=0)


def test_gaps_overlaps_and_undefined_outputs_are_found_however_unlikely():
    gap = refusal(trains, 40, statuses={"up": "works", "down": "not works and (a7 or b7)"})
    assert "none holds with a7, b7 down" in gap
    assert "up and any hold with nothing down" in refusal(trains, 40, statuses={"up": "works", "any": "1"})
    assert "it is inf" in refusal(trains, 40, outputs={"x": "1 / works"})
    assert "it is inf" in refusal(trains, 40, outputs={"x": "1e300 * (a0 + a1) * 1e300"})
    fleet = {"components": [units(1)[0] | {"count": 3000}], "profile": [{"load": 15}, {"load": 20}]}
    gap = refusal(StateEnumeration, **fleet, statuses={"low": "capacity < load", "high": "capacity > load"})
    assert "none holds with 2998 of u0 down and load = 20" in gap
    assert "with 3000 of u0 down and load = 15 it is inf" in refusal(
        StateEnumeration, **fleet, outputs={"x": "load / capacity"}
    )


def test_sizes_beyond_a_float_are_left_out():
    fleet = StateEnumeration(components=units(1100), outputs={"power": "capacity"})
    assert fleet.evaluate({})["power"] == pytest.approx(10_450)
    assert (
        list(fleet.evaluate({}))
        == list(fleet.metrics())
        == ["power", "significant_modes", "truncated_probability"]
    )


def test_what_has_no_route_is_refused_with_the_reason():
    profile = [{"load": n / 300} for n in range(300)]
    message = refusal(trains, 40, profile=profile, outputs={"x": "works > load"})
    assert "outputs.x: its modes are too many to list" in message
    assert "200 different rows" in message
