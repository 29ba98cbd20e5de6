"""A fit of wear in words, for the terminal."""

from collections.abc import Mapping, Sequence
from typing import Any

import ramopt
from ramopt_plugins.degradation.fitting import WearFit
from ramopt_plugins.degradation.likeliest import LEVEL

Rows = Sequence[Mapping[str, Any]]

_HINT = 0.05  # a p-value below this is a sign of noise


def print_fits(fit: WearFit, fits: Rows, length: str) -> None:
    """`fits` are its rows for a batch of this length."""
    has_own_units = len({(row["task"], row["mode"]) for row in fits}) < len(fits)
    named = [(_group(row, has_own_units), row) for row in fits]
    _print(f"Wiener wear in {length}", [group | _wiener(row) for group, row in named])
    if any(row["gamma_shape"] is not None for row in fits):
        _print(f"Gamma wear in {length}", [group | _gamma(row) for group, row in named])
    _print("Sensor noise", [group | _noise(row) for group, row in named])
    print(f"\n{_about_noise(fits)}")
    if fit.aic["gamma"] is None and any(row["noise_sd"] for row in fits):
        print('Under noise only wear = "wiener" has an AIC, so the laws are not compared.')
    else:
        print(f'By AIC the better law is wear = "{fit.law}".')


def print_operations(operations: Rows, law: str, time_unit: str) -> None:
    headers = {
        "task": "Task",
        "unit": "Unit",
        "mode": "Mode",
        "duration": f"Duration ({time_unit})",
        "wear_mean": "Mean wear",
        "wear_sd": "Standard deviation",
    }
    rows = [{header: row[key] for key, header in headers.items()} for row in operations]
    _print(f"Operations, with {law.replace('wiener', 'Wiener')} wear", rows)


def _print(title: str, rows: Rows) -> None:
    """Without the columns that are empty throughout."""
    filled = {header for row in rows for header, cell in row.items() if cell not in ("", None)}
    ramopt.print_table(title, [{header: row[header] for header in row if header in filled} for row in rows])


def _group(row: Mapping[str, Any], has_own_units: bool) -> dict[str, Any]:
    units = {"Unit": ", ".join(row["units"])} if has_own_units else {"Units": len(row["units"])}
    return {"Task": row["task"], "Mode": row["mode"], **units}


def _wiener(row: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "Increments": row["increments"],
        "Mean wear": row["drift"],
        "Standard deviation": row["wiener_sd"],
        f"Its {100 * LEVEL:g} % interval": f"{row['wiener_sd_low']:.4g} to {row['wiener_sd_high']:.4g}",
        "AIC": row["wiener_aic"],
    }


def _gamma(row: Mapping[str, Any]) -> dict[str, Any]:
    return {"Shape": row["gamma_shape"], "Scale": row["gamma_scale"], "AIC": row["gamma_aic"]}


def _noise(row: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "Standard deviation": row["noise_sd"],
        "p-value of no noise": float(f"{row['noise_p_value']:.2g}"),
    }


def _about_noise(fits: Rows) -> str:
    if any(row["noise_sd"] for row in fits):
        return "The fit allows for a measurement error, and leaves it out of the wear."
    by_sensor = {row["noise_p_value"] for row in fits}
    if min(by_sensor) * len(by_sensor) < _HINT:
        return "The log shows signs of a measurement error, but none is fitted. Compare with --noise on."
    return "The log does not call for a measurement error, and none is fitted."
