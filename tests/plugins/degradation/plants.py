"""Small plants for the tests."""

import ramopt


def press(schedule=(), model=None, **sections):
    """One press turns ore into plates, in batches of 4 h that wear it by 9 ± 2.43."""
    fields = {
        "use": "degrading-network",
        "step": 2,
        "period": 20,
        "materials": {"ore": {"initial": 1000}, "plate": {"capacity": 50}},
        "tasks": {"roll": {"inputs": {"ore": 1}, "outputs": {"plate": 1}}},
        "units": {"press": {"batch_min": 5, "batch_max": 20, "wear_limit": 100, "maintenance_time": 6}},
        "operations": [{"task": "roll", "unit": "press", "duration": 4, "wear_mean": 9, "wear_sd": 2.43}],
        "demand": [{"plate": 30}, {"plate": 30}, {"plate": 30}],
    }
    return ramopt.load(
        {"model": fields | (model or {}), "decision": {"schedule": list(schedule)}, **sections}
    )


def roll(start, batch=10, **more):
    return {"unit": "press", "task": "roll", "start": start, "batch": batch, **more}


def maintain(start):
    return {"unit": "press", "task": "maintenance", "start": start}


def small_toy(values=None):
    """The toy plant for two periods, the second only planned, which a solver finishes in a second."""
    demand = [{"P1": 100, "P2": 60}, {"P1": 60, "P2": 60}]
    small = {
        "model.demand": demand,
        "model.periods": 1,
        "model.step": 2,
        "optimizer": {"use": "milp", "gap": 0},
    }
    return ramopt.load_example("batch-plant", small | (values or {}))
