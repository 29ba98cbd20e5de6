"""The answer that a page states for a study: each "`name` = value" up to the next heading or study."""

import json
import re
import tomllib
from decimal import Decimal

STUDY = re.compile(r"^```toml\n(.*?)^```$(.*?)(?=^#+ |^```toml|\Z)", re.DOTALL | re.MULTILINE)
NUMBER = r"(?>-?\d+(?:,\d{3})*(?:\.\d+)?(?:e-?\d+)?(?:\s%)?)(?!\s[−+×/])"  # not the start of a formula
CLAIM = re.compile(rf"`([^`\n]+)`\s=\s(`[^`]+`|{NUMBER})")


def studies(text):
    """Each TOML block as data, with the values that the text after it states."""
    return [(tomllib.loads(study), CLAIM.findall(after)) for study, after in STUDY.findall(text)]


def wrong(claims, result):
    """The claims that the result does not bear out, each with the result's own value."""
    solution = json.loads(json.dumps(result.solution or {}))  # with lists for tuples, as TOML has them
    decisions = {path.removeprefix("decision."): value for path, value in solution.items()}
    values = {"status": result.status, "objective": result.objective}
    values |= solution | decisions | dict(result.metrics)
    return [
        (name, stated, values.get(name, f"not among {list(values)}"))
        for name, stated in claims
        if name not in values or not agrees(stated, values[name])
    ]


def agrees(stated, value):
    """A number must be right to the digits that are written, and a TOML value in backticks exactly."""
    if stated.startswith("`"):
        return tomllib.loads(f"value = {stated.strip('`')}")["value"] == value
    number = Decimal(stated.replace(",", "").rstrip("%").strip())
    scale = 100 if stated.endswith("%") else 1
    half_of_last_digit = 0.5 * 10.0 ** number.as_tuple().exponent
    return abs(scale * value - float(number)) <= half_of_last_digit
