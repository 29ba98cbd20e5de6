"""The command `fit-wear`."""

import json
import math
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

import ramopt
from ramopt_plugins.degradation.fitting import WearFit, fit_wear
from ramopt_plugins.degradation.likeliest import LEVEL
from ramopt_plugins.degradation.noise import read_noise
from ramopt_plugins.degradation.recipe import Operation

_NOISE_KEYS = ("noise_sd", "noise_p_value", "wiener_sd_low", "wiener_sd_high")
_HINT = 0.05
_GAMMA_BY_MOMENTS = (
    "Under sensor noise, gamma wear is given the mean and standard deviation of the Wiener fit. "
    "Whether the wear is gamma is not tested."
)


@ramopt.table_flags
def fit_wear_command(
    file: Annotated[
        Path, typer.Argument(help="Columns unit, time, signal; optionally task, mode, maintenance.")
    ],
    duration: Annotated[str, typer.Option(help="Give the figures for a batch this long.")] = "1000 h",
    operations: Annotated[
        Path | None, typer.Option(help="Refit this table of operations, each at its own duration.")
    ] = None,
    law: Annotated[
        str | None, typer.Option(help="wiener or gamma. Default: the one with the lower AIC.")
    ] = None,
    by_unit: Annotated[
        bool, typer.Option("--by-unit", help="Fit each unit alone; they are pooled otherwise.")
    ] = False,
    noise: Annotated[
        str,
        typer.Option(
            help="The sensor's error: auto (fit it if the log calls for it), on, off, or its known sd."
        ),
    ] = "auto",
    time_unit: Annotated[str, typer.Option(help="The unit of bare times.")] = "h",
    out: Annotated[Path | None, typer.Option(help="Write the operations into this new CSV file.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")] = False,
) -> None:
    """Fit Wiener and gamma wear to a sensor log, in the form that operations takes."""
    fit, length = (
        fit_wear(file, time_unit=time_unit, by_unit=by_unit, noise=read_noise(noise)),
        ramopt.read_duration(duration, time_unit=time_unit),
    )
    rows = fit.operations(
        ramopt.read_table(operations, Operation, time_unit=time_unit) if operations else length, law
    )
    fits = [_over(row, length) for row in fit.rows]
    for warning in fit.warnings:
        warnings.warn(warning, stacklevel=1)
    if law == "gamma" and fit.aic["gamma"] is None:
        warnings.warn(_GAMMA_BY_MOMENTS, stacklevel=1)
    if as_json:
        print(
            json.dumps(
                {"law": law or fit.law, "aic": fit.aic, "duration": length, "fits": fits, "operations": rows},
                indent=2,
            )
        )
    else:
        _print_fits(fit, fits, f"{length:g} {time_unit}")
        ramopt.print_table(f"Operations, with {law or fit.law} wear", rows)
    if out is not None:
        table = [
            {f"{k} ({time_unit})" if k == "duration" else k: value for k, value in row.items()}
            for row in rows
        ]
        try:
            with out.open("x", encoding="utf-8", newline="") as stream:
                stream.write(ramopt.to_csv(table))
        except OSError as error:
            raise ramopt.InputError(f'cannot write "{out}": {error.strerror}. Choose another file.') from None


def _print_fits(fit: WearFit, fits: Sequence[Mapping[str, Any]], length: str) -> None:
    shown = [{**row, "units": len(row["units"])} for row in fits]
    ramopt.print_table(
        f"Wear in {length}", [{key: row[key] for key in row if key not in _NOISE_KEYS} for row in shown]
    )
    ramopt.print_table(
        f"Sensor noise, and the {100 * LEVEL:g} % interval of the wear's standard deviation",
        [{key: row[key] for key in ("task", "mode", "units", *_NOISE_KEYS)} for row in shown],
    )
    print(f"\n{_verdict(fits)}")
    if fit.aic["gamma"] is None and any(row["noise_sd"] for row in fits):
        print('Under noise only wear = "wiener" has an AIC, so the laws are not compared.')
    else:
        print(f'By AIC the better law is wear = "{fit.law}".')


def _verdict(fits: Sequence[Mapping[str, Any]]) -> str:
    if any(row["noise_sd"] for row in fits):
        return "The fit allows for a measurement error, noise_sd, and leaves it out of the wear."
    by_sensor = {row["noise_p_value"] for row in fits}
    if min(by_sensor) * len(by_sensor) < _HINT:
        return "The log shows signs of a measurement error, but none is fitted. Compare with --noise on."
    return "The log does not call for a measurement error, and none is fitted."


def _over(row: Mapping[str, Any], length: float) -> dict[str, Any]:
    factors = {"drift": length, "gamma_shape": length}
    factors |= dict.fromkeys(["wiener_sd", "wiener_sd_low", "wiener_sd_high"], math.sqrt(length))
    return {
        key: value * factors[key] if key in factors and value is not None else value
        for key, value in row.items()
    }
