"""Whether a tree's events, groups and parameters fit its gates and each other."""

import re
from collections.abc import Collection, Iterator, Mapping

import attrs

from ramopt import Expression, Finding, InputError, suggest
from ramopt_plugins.fault_tree.common_cause import group_errors
from ramopt_plugins.fault_tree.events import CommonCause, Event, are_alike, is_blank, key_errors
from ramopt_plugins.fault_tree.formulas import TIME, names_in, parse

_MOST_NAMED = 5
_QUOTED, _INNERMOST = re.compile(r"`[^`]*`"), re.compile(r"\([^()]*\)")
_BETWEEN_CONDITIONS = re.compile(r"(?<![\w.])(?:and|or)(?![\w.])|,")
_UNSET = (None,) * 6


def event_errors(events: Mapping[str, Event], parameters: Collection[str]) -> Iterator[Finding]:
    for name, event in events.items():
        if _is_plain(event, parameters):
            continue
        findings = [*key_errors(event), *_own_formula_errors(event, parameters)]
        if is_blank(event) and not findings:
            findings = [Finding("", "nothing says how likely it is. Give a probability, a rate or a law.")]
        yield from (finding.under(f"events.{name}") for finding in findings)


def groups_errors(
    groups: Mapping[str, CommonCause], events: Mapping[str, Event], parameters: Collection[str]
) -> Iterator[Finding]:
    owners: dict[str, str] = {}
    for name, group in groups.items():
        findings = [*key_errors(group), *group_errors(group), *_own_formula_errors(group, parameters)]
        for member in group.members:
            if owners.setdefault(member, name) != name:
                findings += [Finding("members", f'"{member}" is in "{owners[member]}" too. Keep it in one.')]
        if is_blank(group) and not findings:
            findings += _member_errors(group, events)
        yield from (finding.under(f"common_cause.{name}") for finding in findings)


def gate_errors(gates: Mapping[str, Expression]) -> Iterator[Finding]:
    """`a != b != c` looks like the exclusive or of three, but is `a != b and b != c`."""
    for name, gate in gates.items():
        if gate.text.count("!=") > 1 and any(
            condition.count("!=") > 1 for condition in _conditions(gate.text)
        ):
            mend = 'For an exclusive or, write "(a != b) != c". Otherwise join the comparisons with "and".'
            yield Finding(f"gates.{name}", f'a chain such as "a != b != c" can be read in two ways. {mend}')


def formula_errors(given: object, path: str, parameters: Collection[str]) -> Iterator[Finding]:
    if not isinstance(given, str):
        return
    try:
        unknown = [name for name in names_in(parse(given)) if name != TIME and name not in parameters]
    except InputError as error:
        yield from error.under(path).findings
        return
    for name in unknown:
        yield Finding(path, f'there is no parameter "{name}". {suggest(name, parameters)}')


def formulas_of(event: Event) -> Iterator[tuple[str, str]]:
    for key, value in attrs.asdict(event, recurse=False).items():
        if key != "members":
            listed = value if isinstance(value, tuple | list) else [value]
            yield from ((key, formula) for formula in listed if isinstance(formula, str))


def unused(key: str, names: Collection[str], why: str) -> Iterator[Finding]:
    """A study's own entries come after a file's, so the last ones are named."""
    named = list(names)[-_MOST_NAMED:]
    yield from (Finding(f"{key}.{name}", f"{why}, so it has no effect.", is_unused=True) for name in named)
    if more := len(names) - len(named):
        yield Finding(key, f"{more} more have no effect.")


def _conditions(text: str) -> Iterator[str]:
    """The stretches of an expression that no bracket, `and` or `or` divides."""
    text = f"({_QUOTED.sub('x', text)})"
    while groups := _INNERMOST.findall(text):
        yield from (condition for group in groups for condition in _BETWEEN_CONDITIONS.split(group))
        text = _INNERMOST.sub(" x ", text)


def _is_plain(event: Event, parameters: Collection[str]) -> bool:
    """A short cut for the commonest event, since a sample checks each one in every scenario."""
    chance = event.probability
    is_known = type(chance) is float or (chance in parameters and parse(chance) == chance)
    others = event.rate, event.mtbf, event.law, event.mttr, event.test_interval, event.first_test
    return is_known and others == _UNSET


def _own_formula_errors(event: Event, parameters: Collection[str]) -> Iterator[Finding]:
    for key, formula in formulas_of(event):
        yield from formula_errors(formula, key, parameters)


def _member_errors(group: CommonCause, events: Mapping[str, Event]) -> Iterator[Finding]:
    mend = "Give the group its own probability, rate or law."
    if lacking := [member for member in group.members if member not in events]:
        yield Finding("members", f'"{lacking[0]}" is not an event. {suggest(lacking[0], events)} Or: {mend}')
    elif others := [name for name in group.members if not are_alike(events[name], events[group.members[0]])]:
        reason = f'"{group.members[0]}" and "{others[0]}" differ, so the chance of a common failure is open'
        yield Finding("members", f"{reason}. {mend}")
