"""Every kind of table in every form that spreadsheets give it: the same study, or a located refusal."""

import csv
import datetime
import io
import itertools
import re
import warnings

import openpyxl
import pytest

import ramopt
from ramopt_plugins.degradation import Reading
from tests.plugins.degradation.plants import press
from tests.support import example_file, refusal

NAME = "Größe 2.5 é"


def model(use, **fields):
    return ramopt.load({"model": {"use": use, **fields}}).model


def network(**fields):
    tasks = {"roll": {"inputs": {"ore": 1}, "outputs": {NAME: 0.5, "plate": 0.5}}}
    return press(model={"materials": {"ore": {}, NAME: {}, "plate": {}}, "tasks": tasks, **fields}).model


def sensor_log(file):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return ramopt.read_table(file, Reading)


DIAGRAM = {"horizon": 9, "states": [NAME, "b"], "initial": "b", "up": ["b"]}
KINDS = {
    "equipment": (
        lambda file: model("kronecker-ctmc", horizon=1, equipment=file),
        [
            ["stage", "unit", "cost", "mode", "mtbf (h)", "mttr (h)"],
            [NAME, "A", 1250, "seal", 12000.5, 8],
            [NAME, "A", 1250, "motor", 4000, 0.25],
            ["pump", "B", 90.5, "seal", 2000, 36],
        ],
    ),
    "components": (
        lambda file: model("state-enumeration", components=file),
        [["name", "mtbf (h)", "mttr (h)", "count"], [NAME, 12000.5, 8, 2], ["b", 4000, 0.25, 1]],
    ),
    "transitions": (
        lambda file: model("switching-markov", transitions=file, **DIAGRAM),
        [["from", "to", "rate (/h)"], [NAME, "b", 1234.5], ["b", NAME, 0.00025]],
    ),
    "laws": (
        lambda file: model("semi-markov", transitions=file, **DIAGRAM),
        [
            ["from", "to", "law", "scale (h)", "shape"],
            [NAME, "b", "weibull", 1234.5, 2],
            ["b", NAME, "gamma", 8, 0.5],
        ],
    ),
    "operations": (
        lambda file: network(operations=file),
        [
            ["task", "unit", "mode", "duration (h)", "wear_mean", "wear_sd"],
            ["roll", "press", NAME, 1200, 5.5, 1.49],
            ["roll", "press", "fast", 4, 9, 2.43],
        ],
    ),
    "demand": (
        lambda file: network(demand=file)._demands,
        [["period", NAME, "plate"], [1, 1250, 0.5], [2, 30, 12000.5]],
    ),
    "schedule": (
        lambda file: press(model={}).with_values({"decision.schedule": file}).decision,
        [["unit", "task", "start (h)", "batch"], [NAME, "roll", 1200, 10.5], [NAME, "roll", 4, 7]],
    ),
    "sensor log": (
        sensor_log,
        [["unit", "time (h)", "signal"], [NAME, 0, 0.5], [NAME, 1200, 1234.5], ["b", 36, 2]],
    ),
}


def as_csv(rows, separator=",", number=str, encoding="utf-8", end="\n"):
    text = io.StringIO()
    cells = [[cell if isinstance(cell, str) else number(cell) for cell in row] for row in rows]
    csv.writer(text, delimiter=separator, lineterminator=end).writerows(cells)
    return text.getvalue().encode(encoding)


def as_xlsx(sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def headed(rows, change):
    return [list(map(change, rows[0])), *rows[1:]]


def swapped(separators):
    return lambda number: f"{number:,}".translate(str.maketrans(",.", separators))


def given_once(rows):
    repeated = [index for index, header in enumerate(rows[0]) if header in ("stage", "unit", "cost", "task")]
    return [
        rows[0],
        rows[1],
        *(
            ["" if at in repeated and cell == above[at] else cell for at, cell in enumerate(row)]
            for above, row in itertools.pairwise(rows[1:])
        ),
    ]


def as_rates(rows):
    at = next((index for index, header in enumerate(rows[0]) if header.startswith("mtbf")), None)
    header = ["Failure rate (1/h)" if index == at else text for index, text in enumerate(rows[0])]
    return [
        header,
        *([1 / cell if index == at else cell for index, cell in enumerate(row)] for row in rows[1:]),
    ]


FORMS = {
    "xlsx": lambda rows: as_xlsx({"read me": [["Notes"]], "data": [["Title"], [], *rows]}),
    "xlsx#Second": lambda rows: as_xlsx({"first": rows[:2], "second": rows}),
    **{
        name: lambda rows, name=name: as_csv(rows, encoding=name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    },
    "decomposed accents": lambda rows: as_csv(rows).replace("é".encode(), "e\u0301".encode()),
    "semicolons": lambda rows: as_csv(rows, ";"),
    "tabs": lambda rows: as_csv(rows, "\t"),
    "a sep line": lambda rows: b"sep=;\r\n" + as_csv(rows, ";"),
    "decimal commas": lambda rows: as_csv(rows, ";", lambda number: str(number).replace(".", ",")),
    "quoted decimal commas": lambda rows: as_csv(rows, ",", lambda number: str(number).replace(".", ",")),
    "thousands commas": lambda rows: as_csv(rows, ",", swapped(",.")),
    "thousands points": lambda rows: as_csv(rows, ";", swapped(".,")),
    "thousands spaces": lambda rows: as_csv(rows, "\t", swapped("\u202f,")),
    "thousands apostrophes": lambda rows: as_csv(rows, ";", swapped("'.")),
    "exponents": lambda rows: as_csv(rows, number=lambda number: f"{number:.9E}"),
    "crlf": lambda rows: as_csv(rows, end="\r\n"),
    "cr": lambda rows: as_csv(rows, end="\r"),
    "a title": lambda rows: as_csv([["Plant 7; list, final"], ["Year", 2024], [], *rows]),
    "empty rows": lambda rows: as_csv([line for row in rows for line in (row, [], [""] * len(row))]),
    "extra columns": lambda rows: as_csv(
        [["", *row, "remark" if row is rows[0] else "ok, checked"] for row in rows]
    ),
    "upper case": lambda rows: as_csv(headed(rows, lambda text: text if text == NAME else text.upper())),
    "spaces": lambda rows: as_csv(
        [[f" {cell} " for cell in row] for row in headed(rows, lambda text: text.replace("_", " "))]
    ),
    "another order": lambda rows: as_csv([row[::-1] for row in rows]),
    "square brackets": lambda rows: as_csv(
        headed(rows, lambda text: text.replace("(h)", "[hours]").replace("(/h)", "[per hour]"))
    ),
    "mttf": lambda rows: as_csv(headed(rows, lambda text: text.replace("mtbf", "MTTF"))),
    "failure rates": lambda rows: as_csv(as_rates(rows)),
    "given once": lambda rows: as_csv(given_once(rows)),
}


@pytest.fixture
def read(tmp_path):
    def read_as(kind, content, suffix="csv"):
        (tmp_path / f"table.{suffix.partition('#')[0]}").write_bytes(content)
        return KINDS[kind][0](str(tmp_path / f"table.{suffix}"))

    return read_as


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", KINDS)
def test_every_form_gives_the_same_as_the_clean_file(read, kind, form):
    rows = KINDS[kind][1]
    if (kind, form) == ("schedule", "given once"):  # a job's unit and task are never assumed
        assert 'row 3, column "unit": missing' in refusal(read, kind, FORMS[form](rows))
    else:
        assert read(kind, FORMS[form](rows), form if form.startswith("xlsx") else "csv") == read(
            kind, as_csv(rows)
        )


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("separator", "text"), [(",", "1,250"), (";", "1,250"), (";", "1.250")])
def test_an_ambiguous_number_is_refused(read, kind, separator, text):
    header, first, *_ = KINDS[kind][1]
    content = as_csv([header, [*first[:-1], text]], separator, lambda number: str(round(number)))
    assert f'table.csv, row 2, column "{header[-1]}": "{text}" could be' in refusal(read, kind, content)


@pytest.mark.parametrize("kind", KINDS)
def test_a_repeated_row_is_refused(read, kind):
    rows = KINDS[kind][1]
    assert re.match(
        rf'table.csv, row {len(rows) + 1}, column "', refusal(read, kind, as_csv([*rows, rows[-1]]))
    )


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("a,A,1,x,9,1\na,A,2,y,9,1", 'row 3, column "cost": "A" costs 2 here but 1'),
        ("a,A,1,x,9,1\na,B,,x,9,1", 'row 3, column "cost": missing'),
        ("a,A,1,x,9,5,1\na,B,1,x,9,1", "row 2: it has more cells than the header"),
        ('a,A,1,x,"9,5",1\na,B,1,x,9.5,1', 'row 3, column "mtbf (h)": "9.5" does not fit'),
        ('a,"A,1,x,9,1\na,B",1,x,9,1', "a quote that swallows"),
        ("a,A,1,x,9%,1", 'row 2, column "mtbf (h)": "9%" is not'),
    ],
)
def test_contradictions(read, body, words):
    assert words in refusal(read, "equipment", f"stage,unit,cost,mode,mtbf (h),mttr (h)\n{body}".encode())


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("name,mtbf,failure rate,mttr", "say the same"),
        ("name,mtbf,mttr,counts", 'Did you mean "count"'),
        ("name,failure rate (h),mttr,count", "a rate belongs here"),
        ("name,mtbf (km),mttr,count", "not a time unit"),
        ("name,life,mttr,count", 'there is no column "mtbf"'),
    ],
)
def test_doubtful_headers(read, header, words):
    assert words in refusal(read, "components", f"{header}\na,9,1,1".encode())


def test_workbooks_that_cannot_be_trusted(read):
    rows = KINDS["components"][1]
    assert "table.xlsx#one or table.xlsx#two" in refusal(
        read, "components", as_xlsx({"one": rows, "two": rows}), "xlsx"
    )
    assert "cell D2" in refusal(read, "components", as_xlsx({"one": [rows[0], ["a", 9, 1, "#N/A"]]}), "xlsx")
    assert "as a workbook" in refusal(read, "components", b"no workbook", "xlsx")


@pytest.mark.parametrize(
    ("name", "page"),
    [("Компрессор главный", "cp1251"), ("Sprężarka główna", "cp1250"), ("主圧縮機のモーター", "cp932")],
)
def test_other_code_pages(read, name, page):
    content = as_csv([["name", "mtbf", "mttr"], [name, 9, 1]], encoding=page)
    assert read("components", content).components[0].name == name


MOMENTS = [
    datetime.datetime(2024, 1, 2, 6),
    datetime.datetime(2024, 1, 13, 18),
    datetime.datetime(2024, 2, 1, 6),
]


@pytest.mark.parametrize(
    "style",
    [
        "%Y-%m-%d %H:%M",
        "%Y-%m-%dT%H:%M:%SZ",
        "%d.%m.%Y %H:%M",
        "%d/%m/%y %H:%M",
        "%m/%d/%Y %I:%M %p",
        "%d %b %Y %H:%M",
        None,
    ],
)
def test_dates_in_a_sensor_log(read, style):
    rows = [
        ["unit", "Date", "signal"],
        *(["a", moment.strftime(style) if style else moment, 1] for moment in MOMENTS),
    ]
    log = read("sensor log", as_csv(rows)) if style else read("sensor log", as_xlsx({"log": rows}), "xlsx")
    assert [reading.time for reading in log] == [0, 276, 720]


@pytest.mark.parametrize(
    ("second", "words"),
    [("03/02/2024", "the day or the month may come first"), ("250", "not a date like the others")],
)
def test_doubtful_dates(read, second, words):
    message = refusal(read, "sensor log", f"unit,time,signal\na,01/01/2024,1\na,{second},2".encode())
    assert message.startswith('table.csv, row 3, column "time"')
    assert words in message


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_study_file_in_another_encoding(tmp_path, encoding):
    (tmp_path / "study.toml").write_text(
        example_file("heating").read_text(), encoding=encoding, newline="\r\n"
    )
    assert ramopt.load(tmp_path) == ramopt.load_example("heating")


def test_a_repair_longer_than_the_life_warns(write):
    write("e.csv", "stage,unit,cost,mtbf (h),mttr (y)\na,A,1,6,8")
    (warning,) = ramopt.load(
        write("s.toml", 'model = { use = "kronecker-ctmc", horizon = 1, equipment = "e.csv" }')
    ).check()
    assert warning.startswith('e.csv, row 2, column "mttr (y)"')


@pytest.mark.parametrize("name", ["=1+1", "+a", "-a", "@a", "'=a"])
def test_text_that_looks_like_a_formula_is_disarmed_and_reads_back(read, name):
    text = ramopt.to_csv([{"unit": name, "time": 1, "signal": -2.5}])
    assert text.splitlines()[1] == f"'{name},1,-2.5"
    assert read("sensor log", text.encode())[0].unit == name
