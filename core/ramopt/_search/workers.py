"""Spreading work over any `concurrent.futures` executor, with the results in order."""

import concurrent.futures
import contextlib
import functools
import itertools
import os
import signal
import threading
import time
import traceback
import uuid
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from ramopt._errors import Finding, InputError
from ramopt._search.clusters import ClusterWatch
from ramopt._search.thread_limit import ONE_THREAD, one_thread
from ramopt._search.thread_pool import map_in_threads

Task = Callable[[Sequence[Any]], Sequence[Any]]  # from a chunk of items to one result for each
Pending = deque[tuple[Sequence[Any], "concurrent.futures.Future[Any]"]]

_LARGEST_CHUNK = 4096
_SECONDS_PER_CHUNK = 0.25
_LANES_OF_AN_EXECUTOR = 32  # it does not say how many workers it has
# Local processes are used only for work that repays starting them and sending it.
_LEAST_SECONDS_PER_ITEM = 1e-3
_LEAST_SECONDS_PER_CALL = 0.02
_SECONDS_BEFORE_STARTING = 0.5
_SECONDS_BETWEEN_CHECKS = 1.0


class Workers:
    """In this process by default. Each task travels whole, so workers need no shared disk."""

    def __init__(self, count: int = 1, executor: concurrent.futures.Executor | None = None) -> None:
        if count < 1 or (count > 1 and executor is not None):
            raise InputError(
                Finding("workers", "give a number of at least 1, or else an executor, not both.")
            )
        self._executor, self._is_borrowed = executor, executor is not None
        self._lanes = _LANES_OF_AN_EXECUTOR if self._is_borrowed else count
        self._packed: tuple[Task, tuple[str, bytes]] | None = None
        self._chunk, self._seconds_spent = 1, 0.0
        self._watch, self._has_sent = ClusterWatch(executor), False
        self.seconds_per_chunk = _SECONDS_PER_CHUNK
        self.seconds_per_item: float | None = None
        self.warnings: list[str] = []

    @contextlib.contextmanager
    def working(self) -> Iterator["Workers"]:
        try:
            with one_thread():
                yield self
        finally:
            if self._executor is not None and not self._is_borrowed:
                self._executor.shutdown(kill_workers=True)  # type: ignore[call-arg]

    def map(
        self, task: Task, items: Iterable[Any], before_each: Callable[[], None] = lambda: None
    ) -> Iterator[Any]:
        """Chunks grow while they are quick, so that batches are large and `before_each` is called often."""
        if getattr(task, "releases_gil", False) and self._lanes > 1 and not self._is_borrowed:
            return map_in_threads(task, items, self._lanes)
        return self._map_in_chunks(task, items, before_each)

    def _map_in_chunks(
        self, task: Task, items: Iterable[Any], before_each: Callable[[], None]
    ) -> Iterator[Any]:
        waiting, pending = iter(items), Pending()
        count = len(items) if isinstance(items, Sequence) else _LARGEST_CHUNK * self._lanes
        try:
            while True:
                is_sent = self._is_worth_sending(count)
                size = min(self._chunk, -(-count // self._lanes)) if is_sent else self._chunk
                while (
                    is_sent
                    and len(pending) < 2 * self._lanes
                    and (chunk := list(itertools.islice(waiting, size)))
                ):
                    before_each()
                    pending.append((chunk, self._submit(task, chunk)))
                if pending:
                    yield from self._collect(task, *pending.popleft(), before_each)
                elif chunk := list(itertools.islice(waiting, size)):
                    before_each()
                    yield from self._here_then_there(task, chunk, waiting, pending)
                else:
                    return
        finally:
            for _, future in pending:
                future.cancel()

    def _is_worth_sending(self, count: int) -> bool:
        pace = self.seconds_per_item or 0.0
        is_started = (
            self._executor is not None or self._seconds_spent + pace * count > 4 * _SECONDS_BEFORE_STARTING
        )
        is_costly = pace > _LEAST_SECONDS_PER_ITEM and pace * count > _LEAST_SECONDS_PER_CALL
        return count > 1 and self._lanes > 1 and (self._is_borrowed or (is_costly and is_started))

    def _here_then_there(
        self, task: Task, chunk: Sequence[Any], waiting: Iterator[Any], pending: Pending
    ) -> Any:
        """Work here. If the very first item turns out slow, the next ones go to workers meanwhile."""
        if self._lanes == 1 or self.seconds_per_item is not None:
            return self._learn(*_timed(task, chunk))

        def send_ahead() -> None:
            pending.extend(
                ([item], self._submit(task, [item])) for item in itertools.islice(waiting, self._lanes - 1)
            )

        self._pack(task)
        timer = threading.Timer(_SECONDS_BEFORE_STARTING, send_ahead)
        timer.start()
        try:
            return self._learn(*_timed(task, chunk))
        finally:
            timer.cancel()
            timer.join()

    def _collect(
        self,
        task: Task,
        chunk: Sequence[Any],
        future: "concurrent.futures.Future[Any]",
        while_idle: Callable[[], None],
    ) -> Any:
        try:
            while not self.warnings and not _is_done_within(future, _SECONDS_BETWEEN_CHECKS):
                if not self._watch.has_workers():
                    while_idle()
            if future.done():
                return self._learn(*future.result())
        except Exception as error:
            if hasattr(error, "modules_of_worker"):
                raise  # the task's own
            self._give_up(error)
        finally:
            future.cancel()
        while_idle()
        return self._learn(*_timed(task, chunk))

    def _give_up(self, error: Exception) -> None:
        """Nothing is lost by going on here."""
        self._lanes = 1
        reason = self._watch.explain(error)
        self.warnings = self.warnings or [
            f"The workers were lost: {reason}. The rest was done in this process."
        ]

    def _learn(self, results: Sequence[Any], seconds: float) -> Sequence[Any]:
        self._seconds_spent += seconds
        self.seconds_per_item = max(seconds, 1e-6) / len(results)
        self._chunk = int(
            max(1, min(self.seconds_per_chunk / self.seconds_per_item, 4 * self._chunk, _LARGEST_CHUNK))
        )
        return results

    def _submit(self, task: Task, chunk: Sequence[Any]) -> "concurrent.futures.Future[Any]":
        import cloudpickle

        if self._executor is None:
            import loky

            self._executor = loky.ProcessPoolExecutor(
                self._lanes, initializer=_serve_only, initargs=(os.getpid(),), env=ONE_THREAD
            )
        packed = *self._pack(task), cloudpickle.dumps(chunk)
        try:
            if not self._has_sent:
                self._has_sent = True
                self._watch.has_workers()  # so that one which dies at once is known to have been there
            return self._executor.submit(_work, *packed)
        except Exception as error:  # each executor has errors of its own for being out of order
            self._lanes = 1
            failed: concurrent.futures.Future[Any] = concurrent.futures.Future()
            failed.set_exception(error)
            return failed

    def _pack(self, task: Task) -> tuple[str, bytes]:
        """cloudpickle, so that a class from a notebook or a script travels too."""
        import cloudpickle

        if self._packed is None or self._packed[0] != task:
            self._packed = task, (uuid.uuid4().hex, cloudpickle.dumps(task))
        return self._packed[1]


def _is_done_within(future: "concurrent.futures.Future[Any]", seconds: float) -> bool:
    return future.done() or bool(concurrent.futures.wait([future], seconds).done)


def _timed(task: Task, chunk: Sequence[Any]) -> tuple[Sequence[Any], float]:
    started = time.monotonic()
    return task(chunk), time.monotonic() - started


def _work(token: str, task: bytes, chunk: bytes) -> tuple[Sequence[Any], float]:
    import cloudpickle

    try:
        with one_thread():
            return _timed(_unpack(token, task, threading.get_ident()), cloudpickle.loads(chunk))
    except Exception as error:
        # A traceback does not cross processes, and the plugin at fault must still be named.
        frames = traceback.walk_tb(error.__traceback__)
        vars(error)["modules_of_worker"] = [frame.f_globals.get("__name__", "") for frame, _ in frames]
        raise


@functools.lru_cache(maxsize=16)
def _unpack(token: str, task: bytes, thread: int) -> Any:
    """Kept for the next chunk, with all that the model has cached."""
    import cloudpickle

    return cloudpickle.loads(task)


def _serve_only(parent: int) -> None:
    """A local worker leaves Ctrl-C to its parent, and does not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
