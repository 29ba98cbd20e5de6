import math
from typing import Annotated

import pandas as pd
import pytest

import ramopt

Endless = Annotated[ramopt.Duration, ramopt.Bounds(above=0, at_most=math.inf)]


def stop(t: Endless = 24, k=1.0, r: ramopt.Rate = 1):
    return {"cost": min(t, 1000) * k}


def mean_cost(table, folder):
    if isinstance(table, str):
        (folder / "s.csv").write_text(table)
        table = str(folder / "s.csv")
    return (
        ramopt.Study(model=stop, uncertainty={"use": "scenarios", "table": table}).evaluate().metrics["cost"]
    )


@pytest.mark.parametrize(
    ("table", "mean"),
    [
        ("model.t,probability\n10,90%\n110,10%\n", 20),
        ("model.t;probability\n10;87,5 %\n110;12,5 %\n", 22.5),
        ("model.t,probability (%)\n10,90\n110,10\n", 20),
        ("model.t,probability\n10,2/3\n100,1/3\n", 40),
        ("case,model.t,model.k\nlow,1 d,1\nhigh,1 week,2\n", 180),
        ("Our cases\nmodel.t\n1 d\n1 week\n", 96),
        ("model.t\ninf\n10\n", 505),
        (pd.DataFrame({"model.t": pd.to_timedelta([1, 7], unit="D"), "model.k": [1, 2]}), 180),
        ([{"model.t (d)": 1, "probability": "25%"}, {"model.t (d)": 2, "probability": 0.75}], 42),
    ],
)
def test_a_column_is_read_however_its_cells_are_written(table, mean, tmp_path):
    assert mean_cost(table, tmp_path) == pytest.approx(mean)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("model.t,model.k\nlong,1\nshort,2\n", 'row 2, column "model.t"'),
        ("model.t,probability\n1,likely\n2,rare\n", 'row 3, column "probability"'),
        ("model.t,model.k\n,1\n,2\n", '"model.t" has no values'),
        ("model.t,model.k\n1,120%\n", 'row 2, column "model.k"'),
        ("model.r\ninf\n", "model.r"),
    ],
)
def test_a_column_that_cannot_be_read_is_refused(table, message, tmp_path):
    with pytest.raises(ramopt.InputError, match=message):
        mean_cost(table, tmp_path)


def test_the_rate_of_a_law_of_rates_is_a_duration():
    laws = {"model.r": {"law": "exponential", "rate": "2 /h"}}
    with pytest.raises(ramopt.InputError, match="1 / its mean, so a duration belongs here"):
        ramopt.Study(model=stop, uncertainty={"use": "distribution", "parameters": laws})
