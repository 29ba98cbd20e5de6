"""The command `fit-life`."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any

import attrs
import typer

import ramopt
from ramopt import InputError
from ramopt_plugins.lives.files import files_for, write_all
from ramopt_plugins.lives.fitting import fit_life
from ramopt_plugins.lives.logs import LogOptions


def _of_a_log(name: str) -> Any:
    text = attrs.fields_dict(LogOptions)[name].metadata["description"]
    return typer.Option(f"--{name.replace('_', '-')}", help=f"Log: {text[0].lower()}{text[1:]}")


def _of_the_table(text: str) -> Any:
    return typer.Option(help=f"With --out: {text} Repeat it as GROUP=VALUE to give each group its own.")


@ramopt.table_flags
def fit_life_command(
    file: Annotated[
        Path,
        typer.Argument(help="Lives, with time and optionally event, entry, count, mode, group; or a log."),
    ],
    law: Annotated[
        list[str] | None,
        typer.Option(
            help="Fit only this law; it may repeat. Default: exponential, weibull, lognormal, gamma."
        ),
    ] = None,
    level: Annotated[float, typer.Option(help="The level of the intervals and bounds.")] = 0.9,
    time_unit: Annotated[
        str | None,
        typer.Option(help="The unit of bare times and of the results. Default: the header's, or h."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(help="A folder or a CSV file for the equipment table, with scenarios and a report."),
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace those files.")] = False,
    model: Annotated[
        str | None, typer.Option(help="With --out: write just the columns and paths of this model.")
    ] = None,
    candidates: Annotated[list[str] | None, _of_the_table("how many units a stage may have.")] = None,
    cost: Annotated[list[str] | None, _of_the_table("what a unit costs.")] = None,
    mttr: Annotated[list[str] | None, _of_the_table("the repair time, where the records have none.")] = None,
    scenarios: Annotated[int | None, typer.Option(help="With --out: how many. Default: 40.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")] = False,
    log: Annotated[
        bool, typer.Option("--log", help="The file is a log. Each flag below says so too.")
    ] = False,
    failure: Annotated[list[str] | None, _of_a_log("failure")] = None,
    renewal: Annotated[list[str] | None, _of_a_log("renewal")] = None,
    start_kind: Annotated[list[str] | None, _of_a_log("start_kind")] = None,
    end_kind: Annotated[list[str] | None, _of_a_log("end_kind")] = None,
    start: Annotated[str | None, _of_a_log("start")] = None,
    end: Annotated[str | None, _of_a_log("end")] = None,
    new: Annotated[bool, _of_a_log("new")] = False,
    units: Annotated[int | None, _of_a_log("units")] = None,
    each_order: Annotated[bool, _of_a_log("each_order")] = False,
    clock: Annotated[str | None, _of_a_log("clock")] = None,
    groups: Annotated[str | None, _of_a_log("groups")] = None,
) -> None:
    """Fit laws to lives or to a work-order log, and write an equipment table for a study."""
    flags: dict[str, Any] = dict(locals())
    for name in ("model", "candidates", "cost", "mttr", "scenarios", "overwrite"):
        if out is None and _is_given(flags[name]):
            raise InputError(f"--{name} has no effect without --out. Add that, or leave this out.")
    records = Path(flags["file"]["file"])  # the flags of the table have joined its path
    files = files_for(out, overwrite, records) if out is not None else {}
    counts, costs = _by_group("candidates", candidates, int), _by_group("cost", cost, float)
    repair_times = _by_group("mttr", mttr, str)
    options = {name: flags[name] for name in attrs.fields_dict(LogOptions) if _is_given(flags[name])}
    log_options = options if log or options else None
    fit = fit_life(file, law=law, level=level, time_unit=time_unit, log_options=log_options)
    if files:
        table = fit.equipment(model, candidates=counts, cost=costs or None, mttr=repair_times)
        cases = fit.scenarios(model, candidates=counts, count=40 if scenarios is None else scenarios)
        texts = ramopt.to_csv(table), ramopt.to_csv(cases), fit.to_html(f"Lives fitted to {records.name}")
        write_all(dict(zip(files.values(), texts, strict=True)), overwrite)
    if as_json:
        print(fit.to_json())
        return
    fit.show()
    if files:
        written = [{"What": name.capitalize(), "File": str(path)} for name, path in files.items()]
        ramopt.print_table("Written", written)


def _is_given(value: Any) -> bool:
    return value is not None and value is not False and value != []


def _by_group(flag: str, values: Sequence[str] | None, read: Callable[[str], Any]) -> dict[str, Any]:
    """A value with no group's name before it goes under "", for all other groups."""
    by_name: dict[str, Any] = {}
    for text in values or ():
        group, _, value = map(str.strip, text.rpartition("="))
        if group in by_name:
            raise InputError(f'--{flag} "{text}": that is given already. Keep one.')
        try:
            by_name[group] = read(value)
        except ValueError:
            what = "a whole number" if read is int else "a number"
            raise InputError(f'--{flag} "{text}": write {what}, or GROUP= and then {what}.') from None
    return by_name
