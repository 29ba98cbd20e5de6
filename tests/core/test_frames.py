"""A DataFrame wherever a table may stand, and a result's tables as DataFrames."""

import math
import subprocess
import sys

import attrs
import numpy as np
import pandas as pd
import pytest

import ramopt
from ramopt_plugins.degradation import fit_wear
from tests.support import refusal


@attrs.frozen(kw_only=True)
class Part(ramopt.Settings):
    stage: str = ramopt.field("", fills_down_within=())
    name: str
    mtbf: ramopt.Duration = ramopt.field("", aliases=["mttf"], reciprocal="failure_rate")
    mttr: ramopt.Duration = 1.0
    spare: bool = False
    count: int = 1


def parts(**columns):
    return pd.DataFrame({"Stage": ["feed", None], "name": [101, 102], "MTTF (y)": [1.5, 2]} | columns)


def test_a_frame_is_read_as_its_file_is(tmp_path):
    frame = parts(mttr=["2 d", np.nan], spare=[True, False], count=[np.nan, 3])
    frame.to_csv(tmp_path / "parts.csv", index=False)
    rows = ramopt.read_table(frame, Part)
    assert rows == ramopt.read_table(tmp_path / "parts.csv", Part)
    assert rows == (
        Part(stage="feed", name="101", mtbf=13140, mttr=48, spare=True),
        Part(stage="feed", name="102", mtbf=17520, count=3),
    )
    alike = [frame.convert_dtypes(), frame.set_index("name"), frame.set_index(["Stage", "name"])]
    for other in (*alike, frame.set_index("name", drop=False), frame.astype("category")):
        assert ramopt.read_table(other, Part) == rows


@pytest.mark.parametrize(
    "cells", [pd.to_timedelta(["90 min", None]), pd.Series([np.timedelta64(90, "m"), pd.NaT], dtype=object)]
)
def test_timedeltas_are_durations(cells):
    assert [row.mttr for row in ramopt.read_table(parts(mttr=cells), Part, time_unit="min")] == [90, 1]


def test_messages_name_the_row_as_pandas_shows_it():
    frame = parts(**{"mttr (h)": [4, -8]}).set_axis([10, 17])
    message = 'DataFrame, row 17, column "mttr (h)": -8 is not a positive duration.'
    assert refusal(ramopt.read_table, frame, Part) == message
    assert 'DataFrame: the column "mtr" is unknown' in refusal(ramopt.read_table, parts(mtr=[1, 2]), Part)
    assert "is empty" in refusal(ramopt.read_table, pd.DataFrame(), Part)
    assert "several rows of headers" in refusal(ramopt.read_table, pd.concat({"a": parts()}, axis=1), Part)
    with pytest.warns(UserWarning, match="index .* is not used"):
        ramopt.read_table(parts().set_axis(["a", "b"]), Part)


def test_a_study_takes_a_frame_and_a_path_mends_it():
    study = ramopt.load_example("air-separation")
    frame = pd.DataFrame(study.to_dict()["model"]["equipment"])
    assert study.with_values({"model.equipment": frame}).evaluate().metrics == study.evaluate().metrics
    mttr, frame.loc[2, "mttr"] = frame.loc[2, "mttr"], -1
    broken = study.to_dict()
    broken["model"]["equipment"] = frame
    assert 'DataFrame model.equipment, row 2, column "mttr"' in refusal(ramopt.load, broken)
    assert ramopt.load(broken, {"model.equipment.2.mttr": mttr}).model == study.model


def test_a_log_may_have_dates_for_its_index():
    signal = np.random.default_rng(0).normal(2, 0.5, 40).cumsum()
    by_hours = [{"unit": "mill", "time": 6 * step, "signal": each} for step, each in enumerate(signal)]
    # Summer time begins within it.
    dates = pd.date_range("2024-03-29", periods=40, freq="6h", tz="Europe/Berlin", name="time")
    log = pd.DataFrame({"unit": "mill", "signal": signal}, index=dates)
    assert fit_wear(log).rows == fit_wear(by_hours).rows


def test_a_schedule_may_be_a_frame():
    @ramopt.variables(schedule=ramopt.Rows(row=Part))
    def life(schedule):
        return sum(row.mtbf for row in schedule)

    assert ramopt.Study(model=life).evaluate({"decision.schedule": parts()}).metrics == {"life": 3.5 * 8760}
    assert ramopt.Study(model=life, decision={"schedule": parts()}).evaluate().metrics == {"life": 3.5 * 8760}


def test_scenarios_may_be_a_frame():
    def wait(delay: ramopt.Duration = 1):
        return delay

    frame = pd.DataFrame({"model.delay (d)": [1, 3], "probability": [0.75, 0.25]})
    study = ramopt.Study(
        model=wait, uncertainty={"use": "scenarios", "table": frame}, goal={"minimize": "wait"}
    )
    assert study.evaluate().objective == 36


def test_tables_come_back_as_frames():
    rows = [{"name": "inf", "mttf": "inf"}, {"name": "pump", "mttf": 2.0, "late": 1}]
    frame = ramopt.Result(status="evaluated", tables={"parts": rows, "none": []}).to_frames()["parts"]
    assert frame["name"].tolist() == ["inf", "pump"]
    assert frame["mttf"].tolist() == [math.inf, 2.0]
    assert frame["late"].isna().tolist() == [True, False]


def test_pandas_is_not_imported_unless_it_is_used():
    code = (
        "import sys, ramopt; ramopt.load_example('air-separation').to_dict(); "
        "ramopt.Study(model=lambda x=[1]: 1).evaluate(); assert 'pandas' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
