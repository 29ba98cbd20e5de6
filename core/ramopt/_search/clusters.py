"""Noticing that a Dask cluster can no longer work. Its futures would wait for ever."""

import time
from concurrent.futures import BrokenExecutor, Executor
from typing import Any

_SECONDS_TO_ANSWER = 30
_SECONDS_TO_REJOIN = 15  # a nanny restarts its worker well within this
_SECONDS_TO_JOIN = 600  # the first worker may stand in a job queue


class ClusterWatch:
    """Any other executor counts as working until it says otherwise."""

    def __init__(self, executor: Executor | None) -> None:
        is_dask = type(executor).__module__.startswith("distributed.")
        # Dask's executor has no public way back to its client.
        self._client: Any = getattr(executor, "_client", None) if is_dask else None
        self._has_had_workers = False
        self._empty_since: float | None = None

    def has_workers(self) -> bool:
        """Raises BrokenExecutor when there is no more use in waiting."""
        if self._client is None:
            return True
        if self._count_workers():
            self._has_had_workers, self._empty_since = True, None
            return True
        self._empty_since = self._empty_since or time.monotonic()
        patience = _SECONDS_TO_REJOIN if self._has_had_workers else _SECONDS_TO_JOIN
        if time.monotonic() - self._empty_since < patience:
            return False
        what = "its last worker died, and none" if self._has_had_workers else "no worker"
        raise BrokenExecutor(f"{what} joined the cluster within {patience:g} s")

    def explain(self, error: BaseException) -> str:
        if self._client is not None and self._client.status != "running":
            return "the scheduler no longer answers"
        if isinstance(error, BrokenExecutor):
            return str(error).partition("\n")[0].rstrip(". ")
        # A result that dies with its worker while it is being fetched comes as any error of Dask's.
        try:
            if self._has_had_workers and not self._count_workers():
                return "its last worker died"
        except BrokenExecutor as broken:
            return str(broken)
        return f"{type(error).__name__}: {error}".partition("\n")[0].rstrip(".: ")

    def _count_workers(self) -> int:
        try:
            if self._client.status == "running":
                return len(self._client.nthreads(callback_timeout=_SECONDS_TO_ANSWER))
        except OSError:
            pass
        raise BrokenExecutor("the scheduler no longer answers")
