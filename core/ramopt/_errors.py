"""How bad input is reported: where, what, and how to mend it."""

import contextlib
import difflib
from collections.abc import Iterable, Iterator

import attrs

_MOST_FINDINGS_SHOWN = 40
_MOST_NAMES_SHOWN = 12


@attrs.frozen
class Finding:
    """Something wrong or doubtful in the input.

    Attributes:
        at: A dotted path, relative to whatever reports it. Core turns it into a file, row and column.
        message: What is wrong, and how to mend it.
        is_unused: Marks a warning that the value has no effect. It is then an error for `--set` to add it.
    """

    at: str
    message: str
    is_unused: bool = attrs.field(default=False, kw_only=True)

    def under(self, prefix: str) -> "Finding":
        """The same finding as seen from further out.

        Args:
            prefix: The path to put before its own.
        """
        if isinstance(self, Located):
            return self
        return attrs.evolve(self, at=join_path(prefix, self.at))

    def __str__(self) -> str:
        return f"{self.at}: {self.message}" if self.at else self.message


class InputError(ValueError):
    """Input that the user has to mend. A model raises it to reject a candidate."""

    def __init__(self, *findings: Finding | str) -> None:
        """Repeated findings are kept once.

        Args:
            findings: What is wrong. A plain message is a finding with no path.
        """
        super().__init__(*findings)
        self.findings = tuple(
            dict.fromkeys(Finding("", item) if isinstance(item, str) else item for item in findings)
        )

    def under(self, prefix: str) -> "InputError":
        """The same error as seen from further out.

        Args:
            prefix: The path to put before that of each finding.
        """
        return InputError(*(finding.under(prefix) for finding in self.findings))

    def __str__(self) -> str:
        lines = [str(finding) for finding in self.findings[:_MOST_FINDINGS_SHOWN]]
        if hidden := len(self.findings) - len(lines):
            lines.append(f"... and {hidden} more.")
        return "\n".join(lines)


@contextlib.contextmanager
def errors_under(prefix: str) -> Iterator[None]:
    """A `with` block whose InputError is raised as seen from further out.

    Args:
        prefix: The path of what the block works on.
    """
    try:
        yield
    except InputError as error:
        raise error.under(prefix) from None


class BrokenContractError(RuntimeError):
    """A component did not do what its interface promises. `module` is where its class lives."""

    def __init__(self, message: str, module: str) -> None:
        super().__init__(message, module)
        self.module = module

    def __str__(self) -> str:
        return str(self.args[0])


def broken(component: object, what: str) -> BrokenContractError:
    return BrokenContractError(f"{type(component).__name__} {what}.", type(component).__module__)


def refuse(findings: Iterable[Finding]) -> None:
    if found := tuple(findings):
        raise InputError(*found)


class Located(Finding):
    """A finding whose `at` already names a file and a row."""


def join_path(prefix: str, key: object) -> str:
    return f"{prefix}.{key}" if prefix and key != "" else f"{prefix}{key}"


def suggest(name: object, known: Iterable[object]) -> str:
    """A sentence that offers the known name nearest to `name`, or else lists the known names.

    Args:
        name: What the user wrote.
        known: The names that would be right.
    """
    names = [str(item) for item in known]
    folded = {item.casefold(): item for item in names}
    if nearest := difflib.get_close_matches(str(name).casefold(), folded, n=1, cutoff=0.7):
        return f'Did you mean "{folded[nearest[0]]}"?'
    if not names:
        return "There are none to choose from."
    return f"Choose from: {format_names(names, _MOST_NAMES_SHOWN)}."


def format_names(names: Iterable[str], most: int = 5) -> str:
    """Names for a message, as in "a, b, c and 4 more".

    Args:
        names: All of them.
        most: How many are spelt out.
    """
    every = list(names)
    shown = ", ".join(every[:most])
    return f"{shown} and {len(every) - most} more" if len(every) > most else shown
