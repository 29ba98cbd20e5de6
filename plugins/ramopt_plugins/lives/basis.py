"""What a `LifeFit` keeps behind its rows, for the report and the tables of a study."""

import functools
from collections.abc import Sequence

import attrs

from ramopt_plugins.lives import choosing
from ramopt_plugins.lives.groups import Group, label_of
from ramopt_plugins.lives.logs import LogGroup
from ramopt_plugins.lives.quantities import Failing
from ramopt_plugins.lives.sources import Outline


@attrs.frozen(kw_only=True, eq=False)
class Basis:
    outline: Outline
    level: float
    lives: Sequence[Group]
    repairs: Sequence[Group] = ()
    logs: Sequence[LogGroup] = ()

    @functools.cached_property
    def failings(self) -> list[Failing]:
        if not self.logs:
            return choosing.failing_of_lives(self.lives, self.level)
        lives = {group.label: group for group in self.lives}
        repairs = {group.label: group for group in self.repairs}
        labels = [label_of(log.name) for log in self.logs]
        return [
            choosing.failing_of_log(log, lives.get(label), repairs.get(label), self.level)
            for log, label in zip(self.logs, labels, strict=True)
        ]
