"""From a log to each group's lives, repair times, trend and power law."""

from typing import Any

from ramopt import Finding, InputError
from ramopt_plugins.lives.logs.group_doubts import group_doubts
from ramopt_plugins.lives.logs.groups import split
from ramopt_plugins.lives.logs.history import history_of
from ramopt_plugins.lives.logs.options import LogOptions
from ramopt_plugins.lives.logs.reading import read_log
from ramopt_plugins.lives.logs.record_doubts import record_doubts
from ramopt_plugins.lives.logs.records import records_of
from ramopt_plugins.lives.logs.results import LogAnalysis, group_of


def analyse_log(source: Any, options: LogOptions, *, time_unit: str = "h", level: float = 0.9) -> LogAnalysis:
    """`source` is any table that `ramopt.read_table` takes."""
    log, warnings = read_log(source, options, time_unit)
    named = len({job.unit for job in log.jobs})
    if options.units and options.units < named:
        raise InputError(Finding("--units", f"the log names {named} units. Give at least as many."))
    records = records_of(log, (options.units or named) - named)
    if not any(record.running_time for record in records):
        raise InputError(
            "the log holds no running time. Say when its record starts and ends: --start, --end."
        )
    warnings += record_doubts(log, records, is_fleet_known=options.units is not None, unit=time_unit)
    shares, notes = split(records, log.jobs, options.groups)
    warnings += notes
    groups = []
    for name, group_shares in shares.items():
        history = history_of(group_shares, new=options.new, each_order=options.each_order)
        prefix = f"{name or 'With no group'}: " if name or len(shares) > 1 else ""
        if not history.windows:
            warnings.append(
                f"{prefix}The group has no running time, and is left out. Give --start and --end."
            )
            continue
        group = group_of(name, history, level=level, each_order=options.each_order)
        doubts = group_doubts(group, history, each_order=options.each_order, unit=time_unit)
        warnings += [prefix + doubt for doubt in doubts]
        groups.append(group)
    return LogAnalysis(groups=tuple(groups), warnings=tuple(warnings))
