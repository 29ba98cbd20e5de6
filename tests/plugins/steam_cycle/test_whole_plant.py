"""The example `steam-cycle`: the cycle feeds the plant's availability and its cost."""

import pytest

import ramopt

CYCLE = "model.steps.cycle"


def test_the_whole_plant_has_the_papers_cost_and_draws_its_cycle():
    result = ramopt.load_example("steam-cycle").evaluate()
    assert result.metrics["levelized_cost"] == pytest.approx(52.54, rel=1e-3)
    assert result.metrics["cycle.power"] == pytest.approx(268.3, rel=0.015)
    assert "Temperature against heat" in result.to_html()


@pytest.mark.parametrize("start", [{}, {f"{CYCLE}.intermediate.pressure": 4, f"{CYCLE}.high.pinch": 6}])
@pytest.mark.slow
def test_the_search_finds_the_papers_intermediate_pressure(start):
    result = ramopt.load_example("steam-cycle", start).run()
    assert result.metrics["levelized_cost"] <= 52.40
    assert result.solution[f"{CYCLE}.intermediate.pressure"] == pytest.approx(1.788, rel=0.1)


def test_the_drawing_has_each_drums_own_steam():
    cycle = ramopt.load_example("steam-cycle").model.steps["cycle"]
    (drawing,), metrics = cycle.drawings({}), cycle.evaluate({})
    raised = metrics["flow.intermediate"] - metrics["flow.high"]
    assert drawing.nodes[2].note == f"1.788 MPa, {raised:.4g} kg/s"
    assert drawing.nodes[-1].note == f"{metrics['stack_temperature']:.0f} K"
    assert "one of 2 trains" in drawing.note
