"""A study is checked with its overrides in place."""

import pytest

import ramopt
from tests.support import CASES, example_file, refusal

PLANT = """
    [model]
    use = "state-enumeration"
    components = {}
    outputs.down = "not a"
"""


def test_an_override_mends_the_file(cli):
    file, path = CASES / "mended-by-set.toml", "model.maintenance.moves.0.probability"
    ran = cli("evaluate", file, "--set", f"{path}=1", "--json")
    assert ran.json["metrics"]["unavailability"] == pytest.approx(8760e-6 / 2, rel=4e-3)
    assert cli("evaluate", file, "--set", f"{path}=2").err.startswith(f"--set, {path}: 2 is not")
    blamed = cli("evaluate", file, "--set", "model.transitions.0.rate=1").err
    assert blamed.startswith("mended-by-set.toml")
    assert "80085" in blamed


@pytest.mark.parametrize(
    ("components", "values"),
    [
        ('[{name="a", mtbf=-1, mttr=1}]', {"a.mtbf": 9}),
        ('[{name="a", mtbf=-1, mttr=1}]', {"0.mtbf": 9}),
        ('[{name="a", mtbf=9, mttr=1}]', {"0.mttr": 1}),
        ('[{name="a"}]', {"a.mtbf": 9, "a.mttr": "60 min"}),
        ("[{mtbf=9, mttr=1}]", {"0.name": "a"}),
        ('[{name="a", failure_rate=-1, mttr=1}]', {"a.mtbf": 9}),
        ('[{name="a", mtbf=9, mttr=1}, {name="a", mtbf=5, mttr=1}]', {"1.name": "b"}),
        ('[{name="a", mtbf=9, mttr=1}, {name="b.1", mtbf="x", mttr=1}]', {"b.1.mtbf": 2}),
        ('["rubbish"]', {"0": {"name": "a", "mtbf": 9, "mttr": 1}}),
        ('"rows.csv"', {"a.mtbf": 9, "b.mttr": 1}),
    ],
)
def test_anything_in_a_list_can_be_mended(write, components, values):
    write("rows.csv", "name,mtbf (d),mttr\na,n/a,1\nb,5,\n")
    file = write("study.toml", PLANT.format(components))
    study = ramopt.load(file, {f"model.components.{path}": value for path, value in values.items()})
    assert study.evaluate().metrics["down"] == pytest.approx(0.1)


def test_what_is_still_wrong_is_blamed_on_its_own_source(write):
    write("rows.csv", "name,mtbf,mttr\na,-1,1\nb,5,-2\n")
    file = write("study.toml", PLANT.format('"rows.csv"'))
    first, second = refusal(ramopt.load, file, {"model.components.a.mtbf": -3}).splitlines()
    assert first.startswith("--set, model.components.a.mtbf: -3")
    assert second.startswith('rows.csv, row 3, column "mttr"')
    assert "Choose from: a, b" in refusal(ramopt.load, file, {"model.components.c.mtbf": 3})
    assert 'Did you mean "mtbf"' in refusal(ramopt.load, file, {"model.components.a.mtbff": 3})


def test_a_mended_number_that_rows_share_changes_in_all(write):
    folder = example_file("air-separation").parent
    for each in folder.glob("*.*"):
        write(each.name, each.read_text())
    cost = {"model.equipment.0.cost": 7}
    sound = ramopt.load(folder / "study.toml", cost)
    table = (folder / "equipment.csv").read_text()
    file = write("equipment.csv", table.replace("valve,12,", "valve,-12,", 1)).with_name("study.toml")
    index = next(n for n, line in enumerate(table.splitlines()[1:]) if "valve,12," in line)
    mend = {f"model.equipment.{index}.mtbf": sound.model.equipment[index].mtbf}
    assert ramopt.load(file, cost | mend).model == sound.model
