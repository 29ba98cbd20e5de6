"""`{ file, columns, where }`: a table under the user's own headers, everywhere that a table is read."""

import contextlib
import csv
import json
import math
import re
import tomllib

import jsonschema
import pandas as pd
import pytest

import ramopt
from tests.core.test_tables import DIAGRAM, FORMS, KINDS, as_csv, model
from tests.plugins.degradation.plants import press
from tests.support import REFERENCE, refusal

PLANT = """
Tag,Type,MTTF Days,Repair Hr,Size
a,CT,10,5,20
b,STEAM,20,6,76.5
file,ct,30,7,100
d,PV,0,0,NA
"""
COLUMNS = {"name": "Tag", "mtbf": "MTTF Days", "mttr": "Repair Hr"}
STUDY = """
[model]
use = "state-enumeration"
[model.components]
file = "plant.csv"
columns = { name = "Tag", mtbf = "MTTF Days", mttr = "Repair Hr" }
where = { Type = ["CT", "STEAM"] }
"""


def lives(study):
    return {each.name: each.mtbf for each in study.model.components}


@pytest.fixture
def load(write):
    def with_form(text=PLANT, **form):
        components = {"file": str(write("plant.csv", text)), "columns": COLUMNS, **form}
        return ramopt.load({"model": {"use": "state-enumeration", "components": components}})

    return with_form


@pytest.fixture
def study(write):
    write("base/plant.csv", PLANT)
    return write("base/study.toml", STUDY)


@pytest.mark.parametrize("form", ["xlsx", "utf-16", "thousands points", "a title", "upper case"])
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_table_under_other_headers_and_among_other_rows(tmp_path, kind, form):
    read, (header, *rows) = KINDS[kind]
    theirs = [f"Field {letter}" for letter in "ABCDEF"[: len(header)]]
    unwanted = ["?"] * len(header)
    table = [["Site", *theirs], ["south", *unwanted], *(["north", *row] for row in rows)]
    (file := tmp_path / f"theirs.{'xlsx' if form == 'xlsx' else 'csv'}").write_bytes(FORMS[form](table))
    (clean := tmp_path / "clean.csv").write_bytes(as_csv([header, *rows]))
    columns = dict(zip(header, theirs, strict=True))
    assert read({"file": str(file), "columns": columns, "where": {"Site": "north"}}) == read(str(clean))


@pytest.mark.parametrize(
    ("where", "names"),
    [
        ({"Type": "CT"}, "a file"),
        ({"type": ["ct", "STEAM"]}, "a b file"),
        ({"Type": {"not": ["PV", "CT"]}}, "b"),
        ({"MTTF Days": {"above": 0}}, "a b file"),
        ({"MTTF Days": {"at_least": 20, "below": 30}}, "b"),
        ({"Size": {"at_most": 76.5}, "Type": "CT"}, "a"),
        ({"Size": [20.0, 76.5]}, "a b"),
    ],
)
def test_filters(load, where, names):
    assert list(lives(load(where=where))) == names.split()


def test_a_filter_says_what_it_could_not_test(load):
    no_capacity = COLUMNS | {"capacity": ""}  # or a warning would offer "Size" for it
    (warning,) = load(columns=no_capacity, where={"Type": ["CT", "STEEM"]}).check()
    assert '"STEEM". Did you mean "STEAM"?' in warning
    (warning,) = load(columns=no_capacity, where={"Size": {"above": 0}}).check()
    assert 'plant.csv, row 5, column "Size": "NA" is no number' in warning


def test_a_filter_reads_decimal_commas_and_values_given_once(write):
    file = write("e.csv", "stage;unit;cost;mtbf;mttr\npump;A;1,5;9;1\n;B;2,5;9;1\nfan;C;3;9;1\n;D;4;9;1")
    for where, units in [({"stage": "pump"}, "AB"), ({"cost": {"above": 2}}, "BCD")]:
        rows = model("kronecker-ctmc", horizon=1, equipment={"file": str(file), "where": where}).equipment
        assert [(row.stage, row.unit) for row in rows] == [("pump" if u < "C" else "fan", u) for u in units]


@pytest.mark.parametrize(
    ("form", "words"),
    [
        ({"where": {"Type": "STEEM"}}, 'column "Type": the filter leaves no row. It has no "STEEM". Did you'),
        ({"where": {"Type": "PV", "Tag": "a"}}, "the filter leaves no row"),
        ({"where": {"Typ": "CT"}}, 'there is no column "Typ". Did you mean "Type"?'),
        ({"where": {"Size": {"abov": 1}}}, 'where.Size.abov: unknown key. Did you mean "above"?'),
        ({"where": {"Size": {"above": "1 d"}}}, "is not a number"),
        ({"where": {"Size": {}}}, "it tests nothing"),
        ({"where": "Type == 'CT'"}, "model.components.where: give each header"),
        ({"columns": COLUMNS | {"mtbf": "MTTF Dys"}}, 'no column "MTTF Dys". Did you mean "MTTF Days"?'),
        (
            {"columns": COLUMNS | {"cout": "Size"}},
            '"cout" is not a column of this table. Did you mean "count"',
        ),
        ({"columns": COLUMNS | {"mttf": "Size"}}, "say the same"),
        ({"columns": COLUMNS | {"count": 3}}, "columns.count: 3 is not a header"),
        ({"colums": {}}, 'model.components.colums: unknown key. Did you mean "columns"?'),
        ({"file": 3}, "model.components.file: give the name"),
        ({"encoding": "rot13"}, "is not an encoding"),
        ({"dates": "dmy"}, "day-first, month-first"),
        ({"skip_damaged": "yes"}, "is not true or false"),
        ({}, 'plant.csv, row 5, column "MTTF Days": 0 is not a positive duration'),
    ],
)
def test_refusals(load, form, words):
    assert words in refusal(load, **form)


@pytest.mark.parametrize(
    ("key", "header", "hours"),
    [
        ("mtbf", "MTTF Hr", 2),
        ("mtbf", "MTTF Days", 48),
        ("mtbf", "mttf_yrs", 17520),
        ("mtbf", "MTTFDays", 48),
        ("mtbf", "Days between failures", 48),
        ("mtbf", "Min life in weeks", 336),
        ("mtbf", "Lebensdauer Jahre", 17520),
        ("mtbf", "Life [d]", 48),
        ("mtbf", "Life", 2),
        ("mtbf (y)", "Life", 17520),
        ("mtbf (d)", "Life (mean)", 48),
        ("mtbf (days)", "Life d", 48),
        ("failure_rate", "Failures per year", 4380),
        ("failure_rate", "Annual failures", 4380),
        ("failure_rate", "Lambda 1/d", 12),
        ("failure_rate", "FIT rate", 5e8),
        ("failure_rate", "Lambda FIT", 5e8),
        ("failure_rate", "Failures per 10^6 h", 5e5),
        ("failure rate (fpmh)", "Lambda", 5e5),
    ],
)
def test_the_unit_of_a_named_column(load, key, header, hours):
    study = load(f"name,{header},mttr\na,2,1", columns={key: header})
    assert lives(study)["a"] == pytest.approx(hours, rel=1e-14)


@pytest.mark.parametrize(
    ("key", "header", "words"),
    [
        ("mtbf (y)", "MTTF Hr", 'is in "h", not "y"'),
        ("mtbf (y)", "Life (d)", 'is in "d", not "y"'),
        ("mtbf", "Pump D", "may name a unit"),
        ("mtbf", "Life Min", "may name a unit"),
        ("failure_rate", "Lambda x10^-6", "may name a unit"),
        ("failure_rate", "Rate 1e-6", "may name a unit"),
        ("mtbf", "MTTF sec", "may name a unit"),
        ("mtbf", "MTTF khrs", "may name a unit"),
        ("mtbf", "MTTF 1000 h", "may name a unit"),
        ("mtbf", "Hours (x1000)", "may name a unit"),
        ("mtbf", "Hours per year", "may name a unit"),
        ("mtbf", "Failures per year", "a duration belongs here"),
        ("mtbf", "Life (km)", "not a time unit"),
    ],
)
def test_a_unit_in_doubt_is_refused(load, key, header, words):
    assert words in refusal(load, f"name,{header},mttr\na,2,1", columns={key: header})


def test_a_column_may_feed_two_keys_or_none(load):
    text = "name,Life,count,Qty\na,2,many,3"
    columns = {"mtbf (y)": "Life", "mttr (d)": "Life", "count": ""}
    (part,) = load(text, columns=columns).model.components
    assert (part.mtbf, part.mttr, part.count) == (17520, 48, 1)


def test_only_a_column_that_looks_overlooked_is_warned_of(load):
    (warning,) = load("Tag,MTTF Days,Repair Hr,Qty,Vendor\na,9,1,2,x").check()
    assert 'column "Qty" of "plant.csv" is not used. If it is "count"' in warning


def test_the_form_in_the_message_for_a_missing_column_can_be_pasted(write):
    file = write("plant.csv", "Report\nAsset tag,Vendor,Failures per year,mttr\na,x,2,5\nb,x,4,5")
    message = refusal(model, "state-enumeration", components=str(file))
    form = tomllib.loads("form = " + re.search(r"\{ file.*", message)[0])["form"]
    assert [(row.name, row.mtbf) for row in model("state-enumeration", components=form).components] == [
        ("a", 4380),
        ("b", 2190),
    ]


def test_a_dataframe_as_the_file(study):
    frame = pd.read_csv(study.with_name("plant.csv"))
    form = {"file": frame, "columns": COLUMNS, "where": {"Repair Hr": {"above": 0}}}
    built = ramopt.Study(model={"use": "state-enumeration", "components": form})
    assert built.model == ramopt.load(study).model
    assert lives(built.with_values({"model.components": form | {"where": {"Tag": "b"}}})) == {"b": 480}


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"model.components.where.Type": "STEAM"}, {"b": 480}),
        ({"model.components.where": {"Tag": "a"}}, {"a": 240}),
        ({"model.components.columns.mtbf": "Size"}, {"a": 20, "b": 76.5, "file": 100}),
        ({"model.components.a.mtbf": 9, "model.components.where.Type": "CT"}, {"a": 9, "file": 720}),
        ({"model.components.file.mtbf": "1 d"}, {"a": 240, "b": 480, "file": 24}),
        ({"model.components.where.Type": "PV", "model.components.d.mtbf": "inf"}, {"d": math.inf}),
    ],
)
def test_set_reaches_the_form_and_the_rows(cli, study, values, expected):
    assert lives(ramopt.load(study, values)) == expected


def test_extends(study, write):
    def child(text):
        return lives(ramopt.load(write("child.toml", f'extends = "base/study.toml"\n{text}')))

    write("other.csv", "Tag,Type,MTTF Days,Repair Hr\nx,CT,1,1\ny,PV,2,1")
    assert child('model.components.where.Type = "STEAM"') == {"b": 480}
    assert child('model.components.file = "other.csv"') == {"x": 24}
    alone = 'model.components = { file = "other.csv", columns = { name = "Tag", mtbf = "Repair Hr", mttr = "Repair Hr" } }'  # noqa: E501
    assert child(alone) == {"x": 1, "y": 1}


def test_a_bare_file_name_takes_a_filter_from_extends_or_set(write):
    write("base/p.csv", "name,mtbf,mttr\ncolumns,9,1\nb,8,1")
    base = write("base/s.toml", 'model = { use = "state-enumeration", components = "p.csv" }')
    child = write("child.toml", 'extends = "base/s.toml"\nmodel.components.where.name = "b"')
    assert lives(ramopt.load(child)) == {"b": 8}
    assert lives(ramopt.load(base, {"model.components.where.name": "b"})) == {"b": 8}
    assert lives(ramopt.load(base, {"model.components.where.mtbf.below": 9})) == {"b": 8}
    assert 'no column "kind"' in refusal(ramopt.load, base, {"model.components.where.kind": "b"})
    write("base/plant.csv", PLANT)
    values = {f"model.components.columns.{key}": header for key, header in COLUMNS.items()}
    values = {"model.components": "plant.csv", "model.components.a.mtbf": 1, **values}
    with contextlib.chdir(base.parent):
        assert lives(ramopt.load(base, values | {"model.components.where.Size": 20})) == {"a": 1}
    assert lives(ramopt.load(base, {"model.components.columns.mtbf": "1 d"})) == {"columns": 24, "b": 8}


def test_a_saved_study_holds_the_rows_and_the_schema_knows_the_form(study):
    loaded, schema = ramopt.load(study), ramopt.study_schema()
    validator = jsonschema.Draft202012Validator(schema)
    validator.validate(tomllib.loads(STUDY))
    with pytest.raises(jsonschema.ValidationError):
        validator.validate(tomllib.loads(STUDY.replace("where", "filter")))
    study.with_name("plant.csv").unlink()
    assert ramopt.load(json.loads(json.dumps(loaded.to_dict()))) == loaded


def test_scenarios(study, write):
    file = write("cases.csv", "Year,Set,Life in years,Weight\n2020,x,1,0.25\n2021,x,2,0.75\n2022,y,3,1")
    columns = {"model.components.a.mtbf": "Life in years", "probability": "Weight"}
    table = {"file": str(file), "columns": columns, "where": {"Set": "x"}}
    loaded = ramopt.load(study, {"uncertainty": {"use": "scenarios", "table": table}})
    assert [list(row.values()) for row in loaded.uncertainty.table] == [[8760, 0.25], [17520, 0.75]]


def test_a_key_that_takes_one_table_or_a_list(write):
    file = write("m.csv", "Every days\n2")
    moves = [{"from": "b", "to": DIAGRAM["states"][0], "rate": 1}]
    form = {"file": str(file), "columns": {"interval": "Every days"}}
    (kind,) = model("switching-markov", transitions=moves, maintenance=form, **DIAGRAM).maintenance
    assert kind.interval == 48


def test_a_schedule_with_a_filter_of_its_own(write):
    form = {"file": str(write("jobs.csv", "unit,task,start,batch\npress,roll,0,5\npress,roll,8,7"))}
    study = press(model={}).with_values({"decision.schedule": form, "decision.schedule.where.start": 8})
    assert [job.batch for job in study.decision["schedule"]] == [7]


def test_a_name_that_is_spelt_file_stays_a_name():
    rows = [{"stage": "file", "unit": "file", "cost": 1, "mtbf": 9, "mttr": 1}]
    study = {"model": {"use": "kronecker-ctmc", "horizon": 1, "equipment": rows}}
    assert list(ramopt.load(study | {"decision": {"units": {"file": ["file"]}}}).decision) == ["units.file"]
    parts = [{"name": "file", "mtbf": 9, "mttr": 1}]
    study = {"model": {"use": "state-enumeration", "components": parts, "outputs": {"file": "file"}}}
    metrics = ramopt.load(study, {"model.outputs.twice": "2 * file"}).evaluate().metrics
    assert (metrics["file"], metrics["twice"]) == pytest.approx((0.9, 1.8))


@pytest.mark.reference
def test_the_generators_of_rts_gmlc_as_they_are():
    file = REFERENCE / "rts" / "gmlc-gen.csv"
    with file.open(newline="") as stream:
        failing = [row for row in csv.DictReader(stream) if row["MTTF Hr"] != "0"]
    up = {row["GEN UID"]: 1 / (1 + float(row["MTTR Hr"]) / float(row["MTTF Hr"])) for row in failing}
    times = {"mtbf": "MTTF Hr", "mttr": "MTTR Hr"}
    form = {"file": str(file), "columns": {"name": "GEN UID", **times}}
    assert 'name = "GEN UID", mtbf = "MTTF Hr", mttr = "MTTR Hr"' in refusal(
        model, "state-enumeration", components=str(file)
    )
    assert 'column "MTTF Hr": 0 is not a positive' in refusal(model, "state-enumeration", components=form)

    form["where"] = {"MTTF Hr": {"above": 0}}
    study = ramopt.load(
        {"model": {"use": "state-enumeration", "components": form, "max_failed": 2}, "time_unit": "d"}
    )
    assert {
        each.name: each.mtbf / (each.mtbf + each.mttr) for each in study.model.components
    } == pytest.approx(up)
    assert (len(up), study.model.components[0].mtbf) == (94, 450 / 24)

    form["columns"] = {"stage": "GEN UID", "unit": "GEN UID", "cost": "PMax MW", **times}
    study = ramopt.load({"model": {"use": "kronecker-ctmc", "horizon": "1 y", "equipment": form}})
    assert study.evaluate().metrics["availability"] == pytest.approx(math.prod(up.values()), rel=1e-9)
