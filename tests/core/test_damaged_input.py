"""Damaged workbooks and absurd numbers are bad input, and no fault of the program."""

import io
import random
import re
import zipfile

import pytest

import ramopt
from tests.core.test_tables import as_xlsx
from tests.support import seeds

STUDY = """
    {top}
    [model]
    use = "state-enumeration"
    components = {components}
    outputs.down = {down}
"""
SOUND = {"top": "", "components": '[{name="a", mtbf=9, mttr=1}]', "down": '"not a"'}
LONG = pytest.mark.parametrize(
    "number", ["9" * 5000, "-" + "9" * 5000, "0x" + "f" * 5000], ids=["+", "-", "hex"]
)


def assert_refused(ran):
    assert (ran.status, "fault" in ran.err, "set_int_max" in ran.err) == (2, False, False), ran.err[:300]


@LONG
@pytest.mark.parametrize(
    ("key", "text"),
    [
        ("top", "seed = N"),
        ("top", "format = N"),
        ("top", "time_unit = N"),
        ("top", "variables.'model.components.a.mtbf' = {choices=[N]}"),
        ("top", "goal = {minimize='down', subject_to='down <= N'}"),
        ("components", '[{name="a", mtbf=N, mttr=1}]'),
        ("components", '[{name="a", mtbf=9, mttr="N h"}]'),
        ("components", '"rows.csv"'),
        ("down", "N"),
        ("down", '"a * N"'),
    ],
)
def test_a_long_number_in_a_study(cli, write, key, text, number):
    write("rows.csv", f"name,mtbf,mttr\na,9,{number}\n")
    file = write("study.toml", STUDY.format(**SOUND | {key: text.replace("N", number)}))
    assert_refused(cli("evaluate", file))


@LONG
@pytest.mark.parametrize(
    "arguments",
    [
        "evaluate --set seed=N",
        "evaluate --set time_unit=N",
        "evaluate --set model.outputs.down=N",
        "evaluate --set model.components.a.mtbf=N",
        "evaluate --set model.components.N.mtbf=1",
        "sweep --vary model.components.a.mtbf=1,N",
        "sweep --vary model.components.a.mtbf=1h,N",
        "run --seed N",
    ],
)
def test_a_long_number_on_the_command_line(cli, write, arguments, number):
    file = write("study.toml", STUDY.format(**SOUND))
    assert_refused(cli(*arguments.replace("N", number).split(), file))


@LONG
def test_a_long_number_in_a_result(cli, write, number):
    file = write("study.toml", STUDY.format(**SOUND))
    stored = write(
        "result.json", ramopt.load(file).evaluate().to_json().replace('"seed": 0', f'"seed": {number}')
    )
    assert_refused(cli("report", stored))
    assert_refused(cli("evaluate", file, "--from", stored))


ROWS = [["name", "mtbf", "mttr"], ["a", 9, 1], ["b", 5, 1]]


def with_sheet(change):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(as_xlsx({"one": ROWS}))) as old, zipfile.ZipFile(packed, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "worksheets/sheet" in name else old.read(name))
    return packed.getvalue()


@pytest.fixture
def study(write):
    return write("study.toml", STUDY.format(**SOUND | {"components": '"rows.xlsx"'}))


@pytest.mark.parametrize(
    "change",
    [
        lambda sheet: sheet[: sheet.rfind(b"<row")],
        lambda sheet: sheet.replace(b"</row>", b"</rov>"),
        lambda sheet: sheet.replace(b'r="B2"', b'r="B' + b"9" * 5000 + b'"'),
        lambda sheet: re.sub(rb't="n"', b't="s"', sheet),
        lambda sheet: b"",
    ],
    ids=["torn", "tag", "row number", "no such string", "empty"],
)
def test_a_workbook_with_damaged_xml(cli, study, change):
    study.with_name("rows.xlsx").write_bytes(with_sheet(change))
    assert_refused(cli("evaluate", study))


def test_a_damaged_archive_is_refused_or_reads_as_before(study):
    file, whole, refused = study.with_name("rows.xlsx"), as_xlsx({"one": ROWS}), 0
    file.write_bytes(whole)
    sound = ramopt.load(study).model
    for seed in seeds(100):
        rng = random.Random(seed)
        at, length = rng.randrange(len(whole)), rng.choice([1, 1, 8, 200])
        file.write_bytes(whole[:at] + rng.randbytes(length * (seed % 5 > 0)) + whole[at + length :])
        try:
            assert ramopt.load(study).model == sound
        except ramopt.InputError:
            refused += 1
    assert refused > len(seeds(100)) / 2
