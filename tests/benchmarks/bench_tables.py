"""Reading tables.

`read_table` on lives of three numbers each, and on a log with two columns of dates.
"""

import tempfile
from pathlib import Path
from typing import Annotated, ClassVar

import attrs
import numpy as np
import pandas as pd

import ramopt
from tests.benchmarks.measuring import Figure, seconds

ROWS = 100_000
Time = Annotated[ramopt.Duration, ramopt.Bounds(at_least=0)]


@attrs.frozen(kw_only=True)
class Record(ramopt.Settings):
    rows_may_repeat: ClassVar[bool] = True

    time: Time = ramopt.field("", dates=True)
    entry: Time = ramopt.field("", dates=True)
    event: bool


def figures():
    draw = np.random.default_rng(0)
    lives = pd.DataFrame({"time": draw.weibull(2, ROWS), "entry": draw.random(ROWS).round(3)})
    log = lives.apply(lambda days: pd.to_datetime(5000 * days, unit="D").dt.strftime("%d/%m/%Y %H:%M"))
    lives["event"] = log["event"] = draw.integers(0, 2, ROWS)
    yield Figure(
        "100,000 lives from a DataFrame", f"{seconds(lambda: ramopt.read_table(lives, Record)):.2f} s"
    )
    for name, frame in (("lives", lives), ("work orders", log)):
        short, long = _from_csv(frame[: ROWS // 10]), _from_csv(frame)
        yield Figure(f"100,000 {name} from CSV", f"{long:.2f} s")
        yield Figure(f"100,000 {name} over 10,000", f"{long / short:.1f}", "at most 12", long / short <= 12)


def _from_csv(frame):
    with tempfile.TemporaryDirectory() as folder:
        frame.to_csv(file := Path(folder, "table.csv"), index=False)
        return seconds(lambda: ramopt.read_table(file, Record))
