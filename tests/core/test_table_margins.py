"""Sheets as people keep them: a row of units, totals, rates per million hours, and code pages."""

import jsonschema
import pytest

import ramopt
from tests.core.test_tables import KINDS, as_csv, as_xlsx, model
from tests.support import refusal

HEADER = "name,mtbf,mttr,count\n"


@pytest.fixture
def load(tmp_path):
    def from_text(text, page="utf-8", **form):
        (file := tmp_path / "p.csv").write_bytes(text.encode(page))
        return ramopt.load({"model": {"use": "state-enumeration", "components": {"file": str(file), **form}}})

    return from_text


def parts(study):
    return [(each.name, each.mtbf, each.mttr) for each in study.model.components]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_with_a_row_of_units_and_a_total(tmp_path, kind, suffix):
    read, (header, *rows) = KINDS[kind]
    names, units = zip(
        *((text.partition(" (")[0], text.partition(" (")[2][:-1]) for text in header), strict=True
    )
    units = ["", "t", "t"] if kind == "demand" else units
    total = ["Total", *("" if isinstance(cell, str) else 99 for cell in rows[0][1:])]
    table = [names, units, *rows, total]
    (file := tmp_path / f"t.{suffix}").write_bytes(
        as_csv(table) if suffix == "csv" else as_xlsx({"a": table})
    )
    (clean := tmp_path / "clean.csv").write_bytes(as_csv([header, *rows]))
    assert read(str(file)) == read(str(clean))


@pytest.mark.parametrize("units", [",y,d,", "-,years,days,-", "Unit,[y],(d),pcs", ",in years,Tage,1", ",y,d"])
def test_a_row_of_units_is_read_and_said(load, units):
    study = load(f"{HEADER}{units}\na,2,3,1")
    assert parts(study) == [("a", 17520, 72)]
    (warning,) = study.check()
    assert 'row 2 of "p.csv" is read as units: "mtbf" in y' in warning


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,mtbf (h),mttr\n,y,h\na,2,3", 'row 2, column "mtbf (h)": the unit is "y" here, but "h"'),
        ("name,mtbf,mttr\n,km,h\na,2,3", '"km" is not a time unit'),
        ("name,mtbf,mttr\nb,y,5\na,2,3", 'row 2, column "mtbf": "y" is not'),
        ("name,mtbf,mttr\na,2,3\n,y,h", 'row 3, column "mtbf": "y" is not'),
    ],
)
def test_doubtful_rows_of_units(load, text, words):
    assert words in refusal(load, text)


def test_a_rate_that_is_a_parameter_named_as_a_unit_is_no_row_of_units(write):
    file = write("t.csv", "from,to,rate\na,b,d\nb,a,2")
    diagram = {"horizon": 1, "states": ["a", "b"], "initial": "a", "up": ["a"], "parameters": {"d": 1}}
    assert len(model("switching-markov", transitions=str(file), **diagram).transitions) == 2


@pytest.mark.parametrize(
    "word", ["Total", "TOTAL:", "Sum", "Grand total", "Subtotal", "Summe", "Итого", "合计"]
)
def test_a_last_total_is_left_out_and_said(load, word):
    study = load(f"{HEADER}a,9,1,1\nb,8,1,2\n{word},17,2,3")
    assert [name for name, *_ in parts(study)] == ["a", "b"]
    (warning,) = study.check()
    assert f'row 4 of "p.csv" is left out, as "{word}" marks a total' in warning


@pytest.mark.parametrize("last", ["Total,2,17,2", "3,Total,17,2", ",Total (2 items),17,2", "Total,all,,"])
def test_a_total_beside_a_running_number(load, last):
    assert len(parts(load(f"No,name,mtbf,mttr\n1,a,9,1\n2,b,8,1\n{last}"))) == 2


def test_a_first_row_whose_rate_reads_as_a_unit_is_data(load, write):
    assert parts(load("name,failure rate,mttr\na,1/d,2 h\nb,1e-6/h,1")) == [("a", 24, 2), ("b", 1e6, 1)]
    assert parts(load("name,failure rate,repair rate\na,1/d,1/h")) == [("a", 24, 1)]
    assert parts(load("name,failure rate,repair rate\n,1/d,1/h\na,2,4")) == [("a", 12, 0.25)]


def test_subtotals_and_their_total(load):
    study = load(f"{HEADER}a,9,1,1\nSubtotal,,,1\nb,8,1,2\nSubtotal,,,2\nTotal,,,3")
    assert (len(parts(study)), len(study.check())) == (2, 3)


def test_equipment_that_only_has_such_a_name_stays(load, write):
    study = load(f"{HEADER}Total,9,1,1\nSum pump,8,1,2")
    assert len(parts(study)) == 2
    assert 'row 2 of "p.csv" counts as data' in study.check()[0]
    for last in ("Total,B,1,seal,9,1", "pump,Total,1,seal,9,1", ",,,total,9,1"):
        file = write("e.csv", f"stage,unit,cost,mode,mtbf,mttr\npump,A,1,seal,9,1\n{last}")
        assert len(model("kronecker-ctmc", horizon=1, equipment=str(file)).equipment) == 2


PER_MILLION = [
    "fpmh",
    "FPMH",
    "per 10^6 h",
    "/10^6 h",
    "/1e6 h",
    "per million hours",
    "failures per million hours",
]
PER_MILLION += ["1e-6/h", "x10^-6/h", "10⁻⁶/h", "/10⁶ h", "/Mh", "per 1000000 h", "f/10^6 hrs"]


@pytest.mark.parametrize(
    ("unit", "hours"),
    [*((unit, 1e6) for unit in PER_MILLION), ("FIT", 1e9), ("per 1000 d", 24e3), ("/100 y", 876e3)],
)
def test_scaled_rates_in_headers_rows_cells_and_studies(load, unit, hours):
    inline = {
        "use": "state-enumeration",
        "components": [{"name": "a", "failure_rate": f"2.5 {unit}", "mttr": 1}],
    }
    studies = [
        load(f"name,failure rate ({unit}),mttr\na,2.5,1"),
        load(f"name,failure rate,mttr\n,{unit},h\na,2.5,1"),
        load(f"name;failure rate;mttr\na;2,5 {unit};1"),
        ramopt.load({"model": inline}),
    ]
    assert [parts(study)[0][1] for study in studies] == pytest.approx([hours / 2.5] * 4, rel=1e-14)
    assert parts(ramopt.load({"model": inline, "time_unit": "y"}))[0][1] == pytest.approx(hours / 2.5 / 8760)


def test_a_scaled_rate_with_a_negative_power_of_time(load):
    assert parts(load("name,failure rate (10⁻⁶ h⁻¹),mttr\na,2,1"))[0][1] == pytest.approx(5e5)


def test_a_scaled_rate_is_no_duration_and_the_schema_knows_it(load):
    assert "a duration belongs here" in refusal(load, "name,mtbf (FIT),mttr\na,2,1")
    rows = [{"name": "a", "failure_rate": "2 per 10^6 h", "mttr": 1}]
    validator = jsonschema.Draft202012Validator(ramopt.study_schema())
    validator.validate({"model": {"use": "state-enumeration", "components": rows}})


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Čerpadlo", "cp1250"),
        ("Soğutucu", "cp1254"),
        ("Αντλία", "cp1253"),
        ("Sūknis", "cp1257"),
        ("משאבה", "cp1255"),
        ("مضخة", "cp1256"),
        ("펌프", "cp949"),
        ("泵", "gbk"),
        ("ปั๊ม", "cp874"),
    ],
)
def test_a_named_encoding(load, name, page):
    study = load(f"{HEADER}{name},9,1,1", page, encoding=page)
    assert (parts(study)[0][0], list(study.check())) == (name, [])


def test_encodings_in_doubt(load):
    assert '{ file = "p.csv", encoding = "cp1250" }' in load(f"{HEADER}Größe,9,1,1", "cp1252").check()[0]
    assert "looks like UTF-8" in load(f"{HEADER}Größe,9,1,1", encoding=1252).check()[0]
    assert 'line 2 of "p.csv" is not utf-8' in refusal(
        load, f"{HEADER}Größe,9,1,1", "cp1252", encoding="utf-8"
    )
    assert parts(load(f"{HEADER}Größe,9,1,1", "utf-8-sig", encoding="cp1250"))[0][0] == "Größe"
