"""The log's kinds of job, against those that the user named."""

from collections import Counter
from collections.abc import Sequence

from ramopt import Finding, InputError, format_names, suggest
from ramopt_plugins.lives.logs.options import LogOptions, folded

_MOST_SHOWN = 12
_FLAGS = {"failure": "--failure", "renewal": "--renewal", "start": "--start-kind", "end": "--end-kind"}
_LIMITS = {
    **dict.fromkeys(("start", "begin", "installed", "commissioned"), "start"),
    **dict.fromkeys(("end", "censored", "retired", "scrapped", "decommissioned"), "end"),
}


def roles_of(kinds: Sequence[str], options: LogOptions) -> tuple[dict[str, str], list[str]]:
    """The role of each kind as it is spelt in the log, and a note on those that got none."""
    counts, named = Counter(kinds), options.named_kinds()
    if not any(counts):
        if named:
            raise InputError("the log has no kinds of job. Name their column, as in --column kind=Type.")
        return {"": "failure"}, ["The log has no kinds of job, so every row counts as a failure."]
    present = {folded(kind) for kind in counts}
    if lacking := [(role, kind) for role, kind in named if folded(kind) not in present]:
        known = sorted(filter(None, counts))
        raise InputError(
            *(
                Finding(_FLAGS[role], f'no row has the kind "{kind}". {suggest(kind, known)}')
                for role, kind in lacking
            )
        )
    by_name = {folded(kind): role for role, kind in named}
    roles = {kind: by_name.get(folded(kind), "other") for kind in counts}
    others = [
        f'"{kind}" ({count})' if kind else f"no kind ({count})"
        for kind, count in counts.most_common()
        if roles[kind] == "other"
    ]
    if not others:
        return roles, []
    shown = format_names(others, _MOST_SHOWN)
    if not options.failure:
        raise InputError(f"say with --failure which kinds of job are failures. The log has {shown}.")
    note = f"These kinds count neither as failures nor as renewals: {shown}."
    for kind in counts:
        if roles[kind] == "other" and (role := _LIMITS.get(folded(kind))):
            note += f' If "{kind}" is the {role} of a unit\'s record, give {_FLAGS[role]} "{kind}".'
    return roles, [note]
