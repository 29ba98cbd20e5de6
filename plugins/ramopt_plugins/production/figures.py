"""Production by year, the bad actors, and one history."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from ramopt import Axis, Figure, Series, Table, bar_figure, in_words

_PRODUCTION = Axis(label="Production", unit="share of the demand")
_LOSS = Axis(label="Lost production", unit="{time} of full output")
_CAUSES = {
    "waiting_for_crew": "Waiting for a crew",
    "preventive": "Preventive work",
    "capacity": "Lack of capacity",
}


def figures(tables: Mapping[str, Table]) -> Iterator[Figure]:
    if years := tables.get("years"):
        yield Figure(
            title="Production by year",
            kind="line" if len(years) > 1 else "points",
            x=Axis(label="Year"),
            y=_PRODUCTION,
            series=[
                Series(
                    name=in_words(column), x=[row["year"] for row in years], y=[row[column] for row in years]
                )
                for column in years[0]
                if column != "year"
            ],
        )
    if actors := tables.get("bad_actors"):
        by_unit, by_cause = defaultdict[str, float](float), defaultdict[str, float](float)
        for row in actors:
            cause = _CAUSES.get(row["cause"]) or in_words(row["cause"])
            if row["unit"]:
                actor = f"{in_words(row['stage'])}: {row['unit'].replace('_', ' ')}"
            else:
                actor = in_words(row["mode"]) or cause
            by_unit[actor] += row["lost_production"]
            by_cause[cause] += row["lost_production"]
        yield bar_figure("Bad actors", _LOSS, by_unit)
        yield bar_figure("Lost production by cause", _LOSS, by_cause)
    if timeline := tables.get("timeline"):
        yield Figure(
            title="One history",
            kind="step",
            x=Axis(label="Time", unit="{time}"),
            y=_PRODUCTION,
            series=[Series(x=[row["time"] for row in timeline], y=[row["production"] for row in timeline])],
        )
