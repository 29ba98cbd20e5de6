"""Workers.

Whole processes. The costly sweep searches all the policies of `heating` with `exhaustive`, at 12 values of
`rejuvenation`; the cheap run is `genetic` on `air-separation`.
"""

from tests.benchmarks.measuring import Figure, python

COSTLY = [
    *("sweep", "--example", "heating", "--optimize", "--optimizer", "exhaustive"),
    *("--vary", f"model.maintenance.rejuvenation={','.join(str(n / 12) for n in range(1, 13))}"),
]
CHEAP = ["run", "--example", "air-separation", "--optimizer", "genetic"]


def figures():
    one, two = (python("-m", "ramopt", *COSTLY, "--json", "--workers", n).seconds for n in (1, 2))
    yield Figure(
        "A costly sweep, two workers against one",
        f"{one / two:.2f} × faster ({two:.0f} s)",
        "at least 1.7 ×",
        one >= 1.7 * two,
    )
    one, two = (python("-m", "ramopt", *CHEAP, "--json", "--workers", n, repeats=3).seconds for n in (1, 2))
    yield Figure(
        "Cheap evaluations, two workers against one",
        f"{two / one:.2f} × the time",
        "no slower, within 5 % of noise",
        two <= 1.05 * one,
    )
