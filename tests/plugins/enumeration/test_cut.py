"""The cut against each answer, and components that never fail."""

import itertools
import json
import math
import re

import numpy as np
import pytest
from scipy import stats

import ramopt
from ramopt_plugins.enumeration import cut
from tests.support import CASES, assert_covers, refusal, seeds


def fleet(components, outputs, **more):
    return {"use": "state-enumeration", "components": components, "outputs": outputs, **more}


def evaluate(*arguments, **keywords):
    return ramopt.load({"model": fleet(*arguments, **keywords)}).evaluate()


def spread_out(rng, low, high, size=None):
    return np.exp(rng.uniform(math.log(low), math.log(high), size))


def judge(seed):
    """Against a sum over every combination. Half of the fleets are cut, at any depth."""
    rng = np.random.default_rng(seed)
    counts = rng.integers(1, 5, rng.integers(2, 5)).tolist()
    sizes, repairs = rng.integers(1, 9, len(counts)), spread_out(rng, 1 / 60, 1e5, len(counts))
    odds = np.maximum(spread_out(rng, 1e-10, 1) * spread_out(rng, 1e-3, 1, len(counts)), 1e-12)
    load = int(sizes @ counts) - int(rng.integers(0, 2 * sizes.max()))
    failed = np.array(list(itertools.product(*(range(count + 1) for count in counts))))
    chances, supply = (
        stats.binom.pmf(failed, counts, odds / (1 + odds)).prod(axis=1),
        (counts - failed) @ sizes,
    )
    short = chances @ (supply < load)
    expected = {"power": chances @ supply, "unserved": chances @ np.maximum(load - supply, 0)}
    expected |= {"availability": 1 - short, "status.short": short, "status.met": 1 - short}
    result = evaluate(
        [
            {"name": f"c{at}", "count": count, "mttr": repairs[at], "mtbf": repairs[at] / odds[at]}
            for at, count in enumerate(counts)
        ],
        {"power": "supply", "unserved": f"max({load} - supply, 0)", "availability": "status.met"},
        sections={"supply": " + ".join(f"{size} * c{at}" for at, size in enumerate(sizes))},
        statuses={"met": f"supply >= {load}", "short": f"supply < {load}"},
        max_failed=int(rng.integers(1, sum(counts) + 1)) if seed % 2 else None,
    )
    said = " ".join(result.warnings)
    for name, value in expected.items():
        if found := re.search(rf"(1 − )?{name} is \S+ but (\S+)(?: to (\S+))? without", said):
            low, high = float(found[2]), float(found[3] or found[2])
            uncut = (1 - short if name == "status.short" else short) if found[1] else value
            if not low * 0.999 <= uncut <= high * 1.001:
                return "wrong"
            if not found[3] and not found[1] and abs(result.metrics[name] - value) < 9e-4 * value:
                return "wrong"  # a needless warning
        elif result.metrics[name] != pytest.approx(value, rel=1e-3 if seed % 2 else 1e-9, abs=0):
            return "wrong"
    return "warned" if "max_failed" in said else "right"


@pytest.mark.parametrize("most_modes", [300_000, 0])
def test_every_metric_is_right_or_has_a_warning(monkeypatch, most_modes):
    """With no more modes allowed, a small fleet is judged as a large one is: by bounds alone."""
    monkeypatch.setattr(cut, "_MOST_MODES", most_modes)
    verdicts = [judge(seed) for seed in seeds(60)]
    print({verdict: verdicts.count(verdict) for verdict in ("right", "warned", "wrong")})
    assert [seed for seed, verdict in enumerate(verdicts) if verdict == "wrong"] == []
    assert verdicts.count("warned") <= 0.25 * len(verdicts)


PAIR = [{"name": "p", "count": 2, "mtbf": 1000, "mttr": 24}]


def test_an_answer_of_0_is_compared_with_the_cut():
    result = ramopt.load(CASES / "truncated.toml").evaluate()
    assert result.metrics["down"] == 0
    assert "down is 0, but 0.0005493 without the cut" in result.warnings[0]


def test_the_complement_of_an_availability_counts_in_a_diagram_too():
    parts = {"pumps": fleet(PAIR, {"availability": "p >= 1"}, max_failed=1)}
    model = {"use": "block-diagram", "horizon": "1 y", "up": "pumps", "parts": parts}
    assert "1 − availability is 0, but 0.0005493" in ramopt.load({"model": model}).evaluate().warnings[0]


def test_a_cut_that_does_not_matter_is_quiet():
    assert not evaluate(PAIR, {"power": "50 * p", "never": "p > 2", "one": "1"}, max_failed=1).warnings


def test_an_output_that_is_undefined_beyond_the_cut():
    assert "has no bound" in evaluate(PAIR, {"load": "1 / p"}, max_failed=1).warnings[0]


def test_a_fleet_too_large_to_list_gets_bounds():
    units = [{"name": f"c{at}", "mtbf": 1000, "mttr": 10} for at in range(60)]
    outputs = {"short": " + ".join(unit["name"] for unit in units) + " < 58", "pair": "c0 + c1 == 0"}
    (warning,) = evaluate(units, outputs, max_failed=1).warnings
    low, high = map(float, re.search(r"short is 0, but (\S+) to (\S+)", warning).groups())
    assert low <= stats.binom.sf(2, 60, 1 / 101) <= high * 1.001
    assert f"pair is 0, but {101**-2:.4g} without" in warning


def test_coupled_failures_are_compared_with_their_own_uncut_chain():
    units = [{"name": name, "mtbf": 1000, "mttr": 10} for name in "abc"]
    whole, kept = (evaluate(units, {"down": "a + b + c == 0"}, max_events=2, max_failed=n) for n in (3, 2))
    assert f"but {whole.metrics['down']:.4g} without" in kept.warnings[0]


@pytest.mark.parametrize("never", [{"failure_rate": 0}, {"mtbf": math.inf, "mttr": 0}])
@pytest.mark.parametrize("more", [{}, {"max_events": 2}])
@pytest.mark.parametrize("others", [0, 2])
def test_a_component_that_never_fails_is_a_constant(never, more, others):
    units = [{"name": name, "mtbf": 100, "mttr": 25} for name in "ab"[:others]]
    supply = " + ".join(["2 * sun", *"ab"[:others]])
    outputs = {"power": supply, "availability": f"{supply} >= {6 + others}"}
    model = fleet([{"name": "sun", "count": 3, **never}, *units], outputs, **more)
    study = ramopt.load({"model": model})
    result = study.simulate(runs=100)
    constant = {name: text.replace("sun", "3") for name, text in outputs.items()}
    expected = evaluate(units, constant, **more).metrics if units else {"power": 6, "modes": 1, "links": 0}
    assert {name: result.metrics[name] for name in expected} == expected
    if others:
        assert_covers(result)
    assert ramopt.load(json.loads(json.dumps(result.study, allow_nan=False))).model == study.model
    assert study.sensitivity(metric="power").metrics == result.metrics
    diagram = {"use": "block-diagram", "horizon": "1 y", "up": "fleet", "parts": {"fleet": model}}
    over_time = ramopt.load({"model": diagram}).simulate(runs=20)
    assert over_time.metrics["final_availability"] == pytest.approx(result.metrics["availability"], rel=1e-4)


def test_a_component_that_fails_needs_a_repair_time():
    assert "missing" in refusal(evaluate, [{"name": "a", "mtbf": 10}], {})
    assert "never repaired" in refusal(evaluate, [{"name": "a", "mtbf": 10, "repair_rate": 0}], {})
