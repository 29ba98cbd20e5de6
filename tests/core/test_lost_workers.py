"""Clusters that die under a run, and the limit of one thread."""

import contextlib
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import dask
import pytest
from distributed import Client, LocalCluster

import ramopt
from ramopt._search.clusters import ClusterWatch
from tests.support import search, wait_for


def study():
    return search(
        lambda at: (at["x"] - 700) ** 2, {"x": ramopt.Integer(low=0, high=999)}, {"use": "exhaustive"}
    )


@contextlib.contextmanager
def small_cluster():
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None, "silence_logs": 50}
    cluster = LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **options)
    try:
        yield cluster
    finally:
        with contextlib.suppress(TimeoutError):  # Dask may wait for ever for a part that was killed
            cluster.close(timeout=5)


@pytest.mark.parametrize(
    ("victim", "words"), [("scheduler", "scheduler no longer"), ("worker", "last worker died")]
)
@pytest.mark.slow
def test_a_run_goes_on_here_when_its_cluster_dies(monkeypatch, victim, words):
    monkeypatch.setattr("ramopt._search.clusters._SECONDS_TO_REJOIN", 0.1)
    monkeypatch.setattr("ramopt._search.workers._SECONDS_BETWEEN_CHECKS", 0.1)
    monkeypatch.setattr("ramopt._search.session._SECONDS_BETWEEN_PROGRESS", 0)
    with (
        small_cluster() as cluster,
        Client(cluster.scheduler_address, set_as_default=False) as client,
        # Short waits only once all is connected, which may take long on a busy machine.
        dask.config.set({"distributed.comm.timeouts.connect": "2s"}),
    ):
        monkeypatch.setattr(client, "_timeout", 2)
        victims = [cluster.scheduler if victim == "scheduler" else cluster.workers[0]]

        def end(progress):
            while victims and progress.evaluations:
                cluster.sync(victims.pop().close)
                wait_for(lambda: not cluster.scheduler.workers or victim == "scheduler")

        result = study().run(executor=client.get_executor(pure=False), on_progress=end)
    assert (result.status, result.solution, result.evaluations) == ("optimal", {"decision.x": 700}, 1000)
    (warning,) = result.warnings
    assert words in warning


def test_an_executor_that_is_shut_down_costs_nothing():
    with ThreadPoolExecutor(1) as executor:
        pass
    result = study().run(executor=executor)
    assert (result.status, "The workers were lost" in result.warnings[0]) == ("optimal", True)


LATE = """
import json, os, sys, attrs, ramopt
from threadpoolctl import threadpool_info

def threads():
    return {each["filepath"]: each["num_threads"] for each in threadpool_info()}

@attrs.frozen(kw_only=True)
class Late(ramopt.StateSpaceModel):
    def metrics(self):
        return {"threads": ramopt.Metric()}

    def evaluate(self, decision):
        import scipy.linalg
        return {"threads": max(threads().values())}

late, before, environment = ramopt.Study(model=Late()), threads(), dict(os.environ)
if sys.argv[1] == "here":
    during = late.evaluate().metrics
else:
    import cloudpickle
    from ramopt._search.workers import _work
    task = cloudpickle.dumps(lambda chunk: [Late().evaluate({})])
    during = _work("token", task, cloudpickle.dumps([0]))[0][0]
print(json.dumps([during["threads"], before, threads(), environment == dict(os.environ)]))
"""


@pytest.mark.parametrize("where", ["here", "in a worker"])
def test_a_library_that_loads_late_keeps_to_one_thread_and_is_then_set_free(where):
    environment = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
    ran = subprocess.run(
        [sys.executable, "-c", LATE, where],
        env=environment | {"OMP_NUM_THREADS": "2"},
        capture_output=True,
        check=True,
    )
    during, before, after, is_restored = json.loads(ran.stdout)
    assert (during, is_restored) == (1, True)
    assert len(after) > len(before)
    assert set(after.values()) == set(before.values())


def test_any_error_of_a_cluster_without_workers_is_told_as_their_death():
    """Dask's executor fails to unpack a result whose worker dies while it is being fetched."""
    with small_cluster() as cluster, Client(cluster.scheduler_address, set_as_default=False) as client:
        watch, error = ClusterWatch(client.get_executor()), ValueError("not enough values to unpack")
        assert watch.has_workers()
        assert watch.explain(error) == "ValueError: not enough values to unpack"
        cluster.sync(cluster.workers[0].close)
        wait_for(lambda: not client.nthreads())
        assert watch.explain(error) == "its last worker died"
