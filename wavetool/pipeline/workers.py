"""Spreading tasks over this process, local workers or a Dask cluster, and getting their results in order."""

import os
import sys
import threading
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from typing import Any

from wavetool.core.errors import UsageError, WavetoolError, WorkerError
from wavetool.core.notes import counting, log

Result = tuple[Any, Counter[str]]
# Starting workers takes over a second, so they pay only when more than this remains.
_WORTH_STARTING_SECONDS = 5.0
# Tasks go out in waves, so that results cannot pile up ahead of a slow writer.
_WAVE_TASKS_PER_WORKER, _WAVE_BYTES_PER_WORKER = (2, 256), 16 << 20
_CONNECT_SECONDS = 15


def _counted(work: Callable[[Any], Any], task: Any) -> Result:
    with counting() as counts:
        return work(task), counts


def _die_with(parent: int) -> None:
    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _bytes_in(result: Any) -> int:
    if isinstance(result, dict | list):
        return sum(map(_bytes_in, result.values() if isinstance(result, dict) else result))
    return _bytes_in(result.records) if hasattr(result, "records") else getattr(result, "nbytes", 0)


class Workers:
    def __init__(self, jobs: int | None, scheduler: str | None) -> None:
        self._jobs, self._scheduler = jobs, scheduler
        self._stack = ExitStack()
        self._pool: Any = None
        self._size = 1

    def map(
        self, work: Callable[[Any], Any], tasks: Iterable[Any], total: int, local: bool = False
    ) -> Iterator[Result]:
        """`local` tasks read this machine's temporary files, so they are not sent to a cluster."""
        tasks, done, spent = iter(tasks), 0, 0.0
        while not self._in_parallel(total - done, spent / max(done - 1, 1), local):
            if (task := next(tasks, None)) is None:
                return
            began = time.perf_counter()
            result = _counted(work, task)
            spent += (time.perf_counter() - began) * bool(done)  # the first task also loads the code
            done += 1
            yield result
        yield from self._waves(work, tasks)

    def _in_parallel(self, remaining: int, seconds_each: float, local: bool) -> bool:
        if self._scheduler:
            return not local
        if self._jobs == 1 or remaining < 2:
            return False
        if self._jobs is None and self._pool is None:
            cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
            return cores > 1 and remaining * seconds_each > _WORTH_STARTING_SECONDS
        return True

    def _waves(self, work: Callable[[Any], Any], tasks: Iterator[Any]) -> Iterator[Result]:
        from joblib import delayed

        pool, (per_worker, most) = self._started(), _WAVE_TASKS_PER_WORKER
        while wave := list(islice(tasks, per_worker * self._size)):
            largest = 1
            results = pool(delayed(_counted)(work, task) for task in wave)
            try:
                for result in results:
                    largest = max(largest, _bytes_in(result[0]))
                    yield result
            except Exception as error:
                if isinstance(error, BrokenExecutor) or type(error).__module__.startswith("distributed"):
                    raise WorkerError("a worker died, perhaps for lack of memory; run again to resume") from error
                raise
            finally:
                with warnings.catch_warnings(action="ignore"):  # joblib warns of the tasks that it cancels
                    results.close()
            # Tasks for a cluster may carry their data with them.
            per_worker = min(max(_WAVE_BYTES_PER_WORKER // largest, 4), 8 if self._scheduler else most)

    def _started(self) -> Any:
        from joblib import Parallel, cpu_count, parallel_config

        if self._pool is None:
            if self._scheduler:
                self._size = max(sum(self._connect(self._scheduler).nthreads().values()), 2)
                self._stack.enter_context(parallel_config("dask"))
            else:
                self._size = self._jobs if self._jobs and self._jobs > 0 else cpu_count()
                watched = {"initializer": _die_with, "initargs": (os.getpid(),)}
                self._stack.enter_context(parallel_config("loky", inner_max_num_threads=1, **watched))
            log.debug("working in %d processes", self._size)
            pool = Parallel(self._size, return_as="generator", batch_size=1, pre_dispatch="all", max_nbytes=None)
            self._pool = self._stack.enter_context(pool)
        return self._pool

    def _connect(self, scheduler: str) -> Any:
        try:
            from distributed import Client
        except ImportError:
            raise UsageError("--scheduler needs Dask; install wavetool with its extra [cluster]") from None
        if ":" not in scheduler and not Path(scheduler).is_file():
            raise UsageError(f"--scheduler {scheduler} is neither an address such as tcp://host:8786 nor a file")
        where = {"scheduler_file" if Path(scheduler).is_file() else "address": scheduler}
        try:
            client = self._stack.enter_context(Client(timeout=_CONNECT_SECONDS, **where))
        except (OSError, ValueError) as error:
            raise WavetoolError(f"{scheduler}: no Dask scheduler answers there ({error})") from None
        if not client.nthreads():
            log.info("waiting for the scheduler's first worker")
            client.wait_for_workers(1)
        return client

    def close(self) -> None:
        self._stack.close()


def with_progress(results: Iterable[Any], total: int, label: str) -> Iterable[Any]:
    if total < 2 or not (sys.stderr and sys.stderr.isatty()) or not log.isEnabledFor(20):
        return results
    from tqdm import tqdm

    return tqdm(results, total=total, desc=label, unit="chunk", leave=False)
