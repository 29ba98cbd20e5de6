"""The command `fit-wear`."""

import json
import math
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

import ramopt
from ramopt_plugins.degradation.fitting import fit_wear
from ramopt_plugins.degradation.noise import read_noise
from ramopt_plugins.degradation.printing import print_fits, print_operations
from ramopt_plugins.degradation.recipe import Operation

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
    fit = fit_wear(file, time_unit=time_unit, by_unit=by_unit, noise=read_noise(noise))
    length = ramopt.read_duration(duration, time_unit=time_unit)
    refitted = ramopt.read_table(operations, Operation, time_unit=time_unit) if operations else length
    rows = fit.operations(refitted, law)
    fits = [_over(row, length) for row in fit.rows]
    for warning in fit.warnings:
        warnings.warn(warning, stacklevel=1)
    if law == "gamma" and fit.aic["gamma"] is None:
        warnings.warn(_GAMMA_BY_MOMENTS, stacklevel=1)
    if as_json:
        answer = {"law": law or fit.law, "aic": fit.aic, "duration": length, "fits": fits, "operations": rows}
        print(json.dumps(answer, indent=2))
    else:
        print_fits(fit, fits, f"{length:g} {time_unit}")
        print_operations(rows, law or fit.law, time_unit)
    if out is not None:
        _write(out, rows, time_unit)


def _write(out: Path, operations: Sequence[Mapping[str, Any]], time_unit: str) -> None:
    headers = {"duration": f"duration ({time_unit})"}
    table = [{headers.get(key, key): value for key, value in row.items()} for row in operations]
    try:
        with out.open("x", encoding="utf-8", newline="") as stream:
            stream.write(ramopt.to_csv(table))
    except OSError as error:
        raise ramopt.InputError(f'cannot write "{out}": {error.strerror}. Choose another file.') from None


def _over(row: Mapping[str, Any], length: float) -> dict[str, Any]:
    factors = {"drift": length, "gamma_shape": length}
    factors |= dict.fromkeys(["wiener_sd", "wiener_sd_low", "wiener_sd_high"], math.sqrt(length))
    return {
        key: value * factors[key] if key in factors and value is not None else value
        for key, value in row.items()
    }
