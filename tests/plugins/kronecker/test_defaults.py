"""Spares that a study lists but does not install, and units that never fail."""

import json
import math

import pytest

import ramopt
from tests.support import CASES, assert_covers, refusal

ALONE, PAIR = 20 / 21, 1 - 0.00125 / 1.05125


def pumps(values=None):
    return ramopt.load(CASES / "spares-left-out.toml", values)


def test_spares_that_are_left_out_get_a_warning():
    result = pumps().evaluate()
    assert result.metrics["availability"] == pytest.approx(ALONE)
    assert "none is given for units.pump" in result.warnings[0]
    search = {"goal": {"maximize": "availability"}, "optimizer": {"use": "exhaustive"}}
    assert "none of the listed spares" in pumps(search).run().warnings[0]


@pytest.mark.parametrize(
    ("values", "availability"),
    [
        ({"model.installed": "all"}, PAIR),
        ({"decision.units.pump": "all"}, PAIR),
        ({"model.installed": "needed"}, ALONE),
        ({"model.installed": "all", "decision.units.pump": ["B"]}, ALONE),
        ({"model.equipment.1.unit": "all", "decision.units.pump": ["all"]}, ALONE),
    ],
)
def test_saying_what_is_installed(values, availability):
    result = pumps(values).evaluate()
    assert (result.metrics["availability"], result.warnings) == (pytest.approx(availability), [])


def test_all_cannot_pass_max_units():
    limited = {"model.stages.pump.max_units": 1}
    assert "at most 1" in refusal(pumps, limited | {"decision.units.pump": "all"})
    assert "Name the installed units" in pumps(limited | {"model.installed": "all"}).check()[0]


def diagram(part, **sections):
    model = {"use": "block-diagram", "horizon": "1 y", "up": "line", "parts": {"line": part}}
    return ramopt.load({"model": model, **sections})


def test_a_part_of_a_diagram_warns_too():
    part = pumps().to_dict()["model"]
    assert "line.units.pump" in diagram(part).evaluate().warnings[0]
    assert not diagram(part, decision={"line.units.pump": "all"}).evaluate().warnings
    assert not diagram(part | {"installed": "all"}).evaluate().warnings


def plant(equipment, **more):
    tanks = {"t": {"draw": 1, "sizes": [0, 20], "costs": [0, 1]}}
    model = {"use": "kronecker-ctmc", "horizon": "1 y", "equipment": equipment, "tanks": tanks}
    return model | {"installed": "all"} | more


PUMP = {"stage": "pump", "unit": "A", "cost": 1, "mtbf": 1000, "mttr": 50}
NEVER = [{"failure_rate": 0}, {"mtbf": math.inf, "mttr": 0}, {"failure_rate": "0 /y", "repair_rate": 0}]


@pytest.mark.parametrize("never", NEVER)
@pytest.mark.parametrize("outage", ["whole", "sojourn"])
def test_a_stage_that_never_fails_changes_nothing(never, outage):
    with_it, without = (
        ramopt.load({"model": plant(rows, outage=outage), "decision": {"tank.t": 20}}).evaluate()
        for rows in ([PUMP, {"stage": "pipe", "unit": "P", "cost": 0, **never}], [PUMP])
    )
    assert with_it.metrics == pytest.approx(without.metrics, rel=1e-7)
    assert not with_it.warnings


@pytest.mark.parametrize("others", [[], [PUMP], [PUMP | {"stage": "fan"}]])
def test_a_unit_that_never_fails_goes_through_every_action(others):
    model = plant([*others, {"stage": "pump", "unit": "B", "cost": 5, "failure_rate": 0}])
    study = ramopt.load({"model": model, "decision": {"tank.t": 20}, "goal": {"minimize": "outages.t"}})
    down = 1 - ALONE if others and others[0]["stage"] == "fan" else 0
    result = study.simulate(runs=200)
    assert result.metrics["unavailability"] == pytest.approx(down, abs=0, rel=1e-9)
    assert_covers(result)
    assert ramopt.load(json.loads(json.dumps(result.study, allow_nan=False))).model == study.model
    assert study.sensitivity().tables["sensitivity"]
    assert diagram(model).simulate(runs=20).metrics["unavailability"] == pytest.approx(down, rel=0.01)
    for optimizer in ("exhaustive", "milp"):
        limit = {"goal.subject_to": ["unavailability <= 0.1"], "optimizer": {"use": optimizer}}
        assert study.with_values(limit).run().objective == pytest.approx(result.metrics["outages.t"])


@pytest.mark.parametrize(("column", "never"), [("failure_rate (1/h)", "0"), ("mtbf (d)", "inf")])
def test_a_table_may_hold_such_rows(cli, write, column, never):
    write("units.csv", f"stage,unit,cost,{column},mttr\na,A,1,{never},0\nb,B,1,{never},\n")
    write("study.toml", '[model]\nuse = "kronecker-ctmc"\nhorizon = 10\nequipment = "units.csv"')
    assert cli("evaluate", "study.toml", "--json").json["metrics"]["availability"] == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [({"mttr": 0}, "0 is not a positive"), ({"mttr": None}, "missing"), ({"mtbf": 0}, "write inf")],
)
def test_a_unit_that_fails_needs_both_times(change, message):
    assert message in refusal(ramopt.load, {"model": plant([PUMP | change])})
