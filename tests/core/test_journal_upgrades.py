"""A journal outlives the code that wrote it."""

import time

import attrs
import pytest

import ramopt
from tests.support import refusal

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def study(factor, revision=0, **new_fields):
    """As if each call were another release of one plugin."""

    def evaluate(self, decision):
        time.sleep(0.01)  # costly enough to be written down
        return {"value": factor * decision["x"]}

    members = {
        "variables": lambda self: {"x": ramopt.Integer(low=1, high=3)},
        "evaluate": evaluate,
        "results_revision": revision,
    }
    fields = {name: attrs.field(default=value) for name, value in new_fields.items()}
    model = attrs.make_class("Gauge", fields, (ramopt.StateSpaceModel,), members, frozen=True, kw_only=True)
    return ramopt.Study(model=model(), goal={"minimize": "value"}, optimizer={"use": "exhaustive"})


def swept(study, journal, resume=True):
    rows = study.sweep({"decision.x": [1, 2]}, journal=journal, resume=resume).tables["sweep"]
    return [row["value"] for row in rows]


def test_a_new_field_changes_no_journal_until_it_is_used(tmp_path):
    swept(study(1), tmp_path / "j", resume=False)
    later = study(5, margin=2)
    assert swept(later, tmp_path / "j") == [1, 2]
    assert "changed" in refusal(swept, later.with_values({"model.margin": 3}), tmp_path / "j")


def test_corrected_values_are_computed_again_and_then_kept(tmp_path):
    swept(study(1), tmp_path / "j", resume=False)
    with pytest.warns(UserWarning, match="2 of the values"):
        assert swept(study(5, revision=1), tmp_path / "j") == [5, 10]
    assert swept(study(7, revision=1), tmp_path / "j") == [5, 10]


def test_a_search_does_not_choose_by_corrected_values(tmp_path):
    study(1).run(journal=tmp_path / "j")
    with pytest.warns(UserWarning, match="3 of the values"):
        result = study(-1, revision=1).run(journal=tmp_path / "j", resume=True)
    assert (result.status, result.objective) == ("optimal", -3)
