import tomllib

import jsonschema
import pytest

import ramopt
from ramopt._plugins.registry import installed
from tests.support import example_file

VALIDATOR = jsonschema.Draft202012Validator(ramopt.study_schema())


def test_the_schema_is_one():
    assert VALIDATOR.check_schema(VALIDATOR.schema) is None


@pytest.mark.parametrize("name", [offer.name for offer in installed().offers("example")])
def test_every_example_is_valid_as_written_and_as_stored(name):
    for data in (
        tomllib.loads(example_file(name).read_text(encoding="utf-8")),
        ramopt.load_example(name).to_dict(),
    ):
        assert not list(VALIDATOR.iter_errors(data))


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("air-separation", "horizon", "horizn"),
        ("air-separation", "draw", "drow"),
        ("air-separation", "title", "titel"),
        ("air-separation", '"milp"', '"mlip"'),
        ("whole-site", "rejuvenation", "rejuvination"),
        ("lng-power", "log =", "logs ="),
        ("heating/availability-only", "availability_weight", "availability_wieght"),
    ],
)
def test_a_misspelt_key_is_not(name, right, wrong):
    assert not VALIDATOR.is_valid(
        tomllib.loads(example_file(name).read_text(encoding="utf-8").replace(right, wrong))
    )


def test_plugins_shows_fields_and_metrics(cli):
    model, cost = cli("plugins", "kronecker-ctmc").out, cli("plugins", "outage-penalty").out
    assert all(words in model for words in ("tanks.<name>.draw", "1 / time", '"whole"', "outages.LO2"))
    assert "Needs" in cost
    assert 'Did you mean "milp"' in cli("plugins", "mlp").err
