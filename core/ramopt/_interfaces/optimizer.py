"""The interface of an optimizer."""

import abc
from typing import ClassVar

import attrs

from ramopt._interfaces.problem import Problem
from ramopt._interfaces.search import Search
from ramopt._settings.base import Settings
from ramopt._settings.fields import field


@attrs.frozen(kw_only=True)
class Optimizer(Settings, abc.ABC):
    """A way to search a Problem. Only `optimize` is required.

    Core calls `misfit` before any work, and then `optimize` once. It keeps the best candidate and sets
    the status itself, which is `optimal` only after a proof is handed to the Search.
    """

    _role: ClassVar[str] = "optimizer"

    inner: "Optimizer | None" = field(
        "A second optimizer, which finds the model's own decisions for each candidate of this one.",
        default=None,
    )

    def misfit(self, problem: Problem) -> str | None:
        """Why this optimizer cannot search the problem, or None if it can.

        Args:
            problem: The study's variables and goal.
        """
        return None

    @abc.abstractmethod
    def optimize(self, search: Search) -> None:
        """Hand candidates to `search.evaluate`, which ends this call when a limit is reached.

        Args:
            search: The run, with its `problem` and `rng`.
        """
