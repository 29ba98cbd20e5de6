import pytest

from tests.combinations import names, why_refused, with_cost, with_optimizer


@pytest.mark.parametrize("model", names("model"))
@pytest.mark.parametrize(
    ("role", "name"), [(role, name) for role in ("optimizer", "cost") for name in names(role)]
)
def test_each_pair_works_or_is_refused_with_what_would_fit(model, role, name):
    build = with_optimizer if role == "optimizer" else with_cost
    if reason := why_refused(build, model, name):
        assert "would fit" in reason
        return
    study = build(model, name)
    result = study.run() if role == "optimizer" else study.evaluate()
    assert "total_cost" in result.metrics
    assert study.evaluate(result.solution).metrics == result.metrics
