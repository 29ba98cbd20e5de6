"""Lives and logs through `read_table`: ties, dates, damaged rows, and the flags of a command."""

import datetime
import pickle
import random
from pathlib import Path
from typing import Annotated, ClassVar

import attrs
import pytest
import typer

import ramopt
from tests.support import refusal, seeds

Time = Annotated[ramopt.Duration, ramopt.Bounds(at_least=0)]


@attrs.frozen(kw_only=True)
class Job(ramopt.Settings):
    rows_may_repeat: ClassVar[bool] = True

    unit: str = "a"
    start: Time = ramopt.field("", dates=True)
    end: Time | None = ramopt.field("", default=None, dates=True)
    count: ramopt.Count = 1

    def validate(self):
        if self.end is not None and self.end < self.start:
            yield ramopt.Finding("end", "it ends before it starts.")


@pytest.fixture
def read(write):
    return lambda text, **form: ramopt.read_table(
        {"file": write("log.csv", text), **form}, Job, time_unit="d"
    )


def test_ties_are_kept(read):
    rows = read("start (y)\n1\n1")
    assert rows == (Job(start=365), Job(start=365)) == pickle.loads(pickle.dumps(rows))
    assert (rows.headers, rows.units, rows.start) == ({"start": "start (y)"}, {"start": "y"}, None)
    assert (rows.time_of("48 h"), rows.time_of("3"), rows.time_of(0)) == (2, 3, 0)
    assert "the table has none" in refusal(rows.time_of, "2024-01-01")


def test_date_columns_share_their_origin_and_order(read):
    rows = read("start,end\n03/02/2024,04/02/2024\n01/02/2024,13/02/2024 12:00")
    assert [(row.start, row.end) for row in rows] == [(2, 3), (0, 12.5)]
    assert rows.start == datetime.datetime(2024, 2, 1)
    assert [rows.time_of(each) for each in ("01/03/2024", "2024-01-31", datetime.date(2024, 2, 2))] == [
        29,
        -1,
        1,
    ]
    assert "is not a date" in refusal(rows.time_of, "500 h")
    assert rows.locate(ramopt.Finding("1.end", "late.")).at == 'log.csv, row 3, column "end"'


def test_the_order_of_day_and_month(read):
    text = "unit,start\na,01/01/2024\na,03/02/2024"
    assert refusal(read, text).startswith('log.csv, row 3, column "start": in "03/02/2024" the day or')
    assert 'dates = "day-first"' in refusal(read, text)
    assert [read(text, dates=order)[1].start for order in ("day-first", "month-first")] == [33, 61]
    assert read(f"{text}\nb,13/02/2024", where={"unit": "a"})[1].start == 33
    assert 'row 4, column "start": "13/02/2024" is not' in refusal(
        read, f"{text}\na,13/02/2024", dates="month-first"
    )
    assert "may come first" in refusal(read("start\n2024-01-01").time_of, "03/02/2024")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("a,2024-01-01,2024-01-02,1,7", ": it has more cells"),
        ("a,2024-01-01", ": it has fewer cells"),
        ("a,2024-02-31,2024-03-01,1", ', column "start": "2024-02-31" is not a date'),
        ("a,2024-01-05,2024-01-04,1", ', column "end": it ends before it starts'),
        ("a,2024-01-05,2024-01-06,x", ', column "count": "x" is not'),
        ('a,2024-01-05,2024-01-06,"1,250"', ', column "count": "1,250" could be'),
        ("a,,2024-01-06,1", ', column "start": missing'),
    ],
)
def test_a_damaged_row_is_named_and_skipped_only_on_request(read, line, words):
    sound = "a,2024-01-01,2024-01-02,1\n" * 2
    text = f"unit,start,end,count\n{sound}{line}\n{sound}"
    message = refusal(read, text)
    assert message.startswith(f"log.csv, row 4{words}")
    assert message.endswith("add skip_damaged = true.")
    with pytest.warns(UserWarning, match=f"log.csv, row 4{words}.*The row is skipped") as said:
        rows = read(text, skip_damaged=True)
    assert (rows, len(said)) == ((Job(start=0, end=1),) * 4, 1)
    assert rows.locate(ramopt.Finding("2", "")).at == "log.csv, row 5"


def test_a_filter_does_not_hide_a_row_whose_cells_are_shifted(read):
    text = "start,kind,cost\n" + "1,repair,5\n" * 20 + "2,boom,repair\n"
    assert "log.csv, row 22: its cells are shifted" in refusal(read, text, where={"kind": "repair"})


def test_a_skipped_row_does_not_set_the_origin(read):
    with pytest.warns(UserWarning, match="row 2"):
        rows = read("start,end\n2024-01-05,1900-01-01\n2024-01-02,2024-01-03 06:00", skip_damaged=True)
    assert (rows, rows.start) == ((Job(start=0, end=1.25),), datetime.datetime(2024, 1, 2))


def test_a_skipped_row_still_gives_its_stage_to_those_below(write):
    file = write("e.csv", "stage,unit,cost,mtbf,mttr\npump,A,1,9,1\nfan,B,1,9,5,1\n,C,1,9,1")
    form = {"file": str(file), "skip_damaged": True}
    rows = ramopt.load({"model": {"use": "kronecker-ctmc", "horizon": 1, "equipment": form}}).model.equipment
    assert [(row.stage, row.unit) for row in rows] == [("pump", "A"), ("fan", "C")]


def test_nothing_but_damage_is_refused(read):
    assert 'row 2, column "start"' in refusal(read, "start\n-1\n-2", skip_damaged=True)


def test_a_study_skips_too(write):
    form = {"file": str(write("p.csv", "name,mtbf,mttr\na,0,0\nb,9,1")), "skip_damaged": True}
    study = ramopt.load({"model": {"use": "state-enumeration", "components": form}})
    assert [each.name for each in study.model.components] == ["b"]
    (warning,) = study.check()
    assert warning.startswith('p.csv, row 2, column "mtbf": 0 is not')


@pytest.mark.parametrize("seed", seeds(10))
def test_the_short_cut_gives_what_rows_written_inline_give(read, seed):
    draw = random.Random(seed)
    unit = draw.choice(["min", "h", "d", "y"])
    times = [f"{10 ** draw.uniform(-6, 9):.{draw.randint(1, 17)}g}" for _ in range(30)]
    inline = ramopt.read_table([{"start": f"{time} {unit}"} for time in times], Job, time_unit="d")
    assert read("\n".join([f"start ({unit})", *times])) == inline


@pytest.fixture
def run(write):
    app, tables = typer.Typer(), []

    @app.command()
    @ramopt.table_flags
    def command(file: Annotated[Path, typer.Argument()], time_unit: str = "h"):
        tables.append(ramopt.read_table(file, Job, time_unit=time_unit))

    file = write("log.csv", 'days,Kind,Cost\n1,a,5\n2,"b, c",6\n3,d,7')

    def with_flags(*flags):
        app([str(file), "--time-unit", "d", *flags], standalone_mode=False)
        return [row.start for row in tables[-1]]

    return with_flags


@pytest.mark.parametrize(
    ("tests", "starts"),
    [([], [1, 2, 3]), (["Kind=a,d"], [1, 3]), (['Kind!="b, c"'], [1, 3]), (["Cost>5", "Cost <= 6"], [2])],
)
def test_flags(run, tests, starts):
    assert run("--column", "start=days", *(f"--where={test}" for test in tests)) == starts


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([], "perhaps: --column start="),
        (["--column", "days"], "as in time=hours"),
        (["--column", "start=days", "--column", "start=Cost"], "Keep one"),
        (["--where", "Kind"], "write a header and a test"),
        (["--where", "Cost>x"], "is not a number"),
    ],
)
def test_bad_flags(run, flags, words):
    assert words in refusal(run, *flags)
