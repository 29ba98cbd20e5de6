"""What several test files and the benchmarks share."""

import json
import os
import time
from pathlib import Path

import attrs
import pytest

import ramopt
from ramopt._api.study import definition_of
from ramopt._plugins.registry import installed
from ramopt._search import planning

ROOT = Path(__file__).parent.parent
REFERENCE = ROOT.parent / "shared" / "reference"
CASES = ROOT / "tests" / "cases" / "inputs"


def seeds(count):
    """For a property test. With RAMOPT_TEST_CASES=1000 it draws that many."""
    return range(int(os.environ.get("RAMOPT_TEST_CASES", count)))


def expected(study):
    return json.loads((REFERENCE / "expected.json").read_text())[study]


def example_file(name):
    return installed().find("example", name)


def refusal(call, *arguments, **keywords):
    """The message of the InputError that the call must raise."""
    with pytest.raises(ramopt.InputError) as raised:
        call(*arguments, **keywords)
    return str(raised.value)


def lines_of(drawing):
    """Each line's text, by the labels of the nodes that it joins."""
    labels = {node.name or node.label: node.label for node in drawing.nodes}
    return {(labels[line.source], labels[line.target]): line.label for line in drawing.lines}


def assert_covers(result, widening=1.8):
    """Each simulated interval, widened from 95 % to 99.96 %, holds the computed value."""
    assert result.intervals
    for name, (low, high) in result.intervals.items():
        slack = (widening - 1) * (high - low) / 2 + 1e-12 * abs(high)
        assert low - slack <= result.metrics[name] <= high + slack, (name, result.metrics[name], low, high)


@attrs.frozen(kw_only=True)
class Function(ramopt.StateSpaceModel):
    """A model whose metrics are any function of its decision."""

    function: object
    over: dict

    def variables(self):
        return self.over

    def evaluate(self, decision):
        value = self.function(decision)
        return value if isinstance(value, dict) else {"value": value}


def search(function, over, optimizer, seed=0, **goal):
    model = Function(function=function, over=over)
    return ramopt.Study(model=model, goal=goal or {"minimize": "value"}, optimizer=optimizer, seed=seed)


def problem_of(study):
    return planning.problem_of(definition_of(study))


def wait_for(condition):
    deadline = time.monotonic() + 600  # only so that a fault cannot hang the suite
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return found
