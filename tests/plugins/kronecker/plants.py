"""Random small plants, and the study of one."""

from hypothesis import strategies as st

import ramopt


@st.composite
def stages(draw, mtbf=(2e3, 1e5), mttr=(1, 100), most_units=3):
    mode = st.tuples(st.floats(*mtbf), st.floats(*mttr))
    count = draw(st.integers(1, most_units))
    units = draw(
        st.lists(st.lists(mode, min_size=1, max_size=1 if count > 2 else 2), min_size=count, max_size=count)
    )
    return {
        "units": units,
        "need": draw(st.integers(1, count)),
        "standby": draw(st.sampled_from([0, 0, 0.3, 1])),
        "crews": draw(st.sampled_from([None, 1, 2])),
    }


def plants(**limits):
    return st.lists(stages(**limits), min_size=1, max_size=3)


def study_of(plant, sizes, outage="whole", horizon=1.0, **sections):
    """Every unit is installed, and there is a tank of each size."""
    equipment = [
        {
            "stage": f"s{s}",
            "unit": f"u{u}",
            "cost": 10 + 3 * u + s,
            "mode": f"m{m}",
            "mtbf": mtbf,
            "mttr": mttr,
        }
        for s, stage in enumerate(plant)
        for u, modes in enumerate(stage["units"])
        for m, (mtbf, mttr) in enumerate(modes)
    ]
    model = {
        "use": "kronecker-ctmc",
        "horizon": horizon,
        "outage": outage,
        "equipment": equipment,
        "stages": {
            f"s{s}": {k: v for k, v in stage.items() if k != "units"} for s, stage in enumerate(plant)
        },
        "tanks": {f"t{t}": {"draw": 1, "sizes": [size], "costs": [0]} for t, size in enumerate(sizes)},
    }
    decision = {f"units.s{s}": [f"u{u}" for u in range(len(stage["units"]))] for s, stage in enumerate(plant)}
    return ramopt.load({"model": model, "decision": decision, **sections})
