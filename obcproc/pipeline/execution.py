"""Running the passes on Dask."""

import logging
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from obcproc.core.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")
Progress = Callable[[str, int, int], None]
"""Called with a pass's name, the stations done and their total."""

# Fixed, so that sums are made in the same order, and give the same samples, however many workers there are.
STATIONS_A_TASK = 8
# With fewer stations than this, starting processes takes longer than they save.
_WORTH_PROCESSES = 100


@dataclass(frozen=True)
class Executor:
    """Hands out tasks of a few stations each."""

    client: Any
    progress: Progress

    def map(self, name: str, task: Callable[[Sequence[Item]], Result], items: Sequence[Item]) -> Iterator[Result]:
        """Call `task` on runs of consecutive items, and yield the results in order, holding only a few at a time."""
        batches = [items[first : first + STATIONS_A_TASK] for first in range(0, len(items), STATIONS_A_TASK)]
        ahead = 3 * max(sum(self.client.nthreads().values()), 1)
        waiting: deque[Any] = deque()
        self.progress(name, 0, len(items))
        for index in range(len(batches)):
            while len(waiting) < ahead and index + len(waiting) < len(batches):
                # Bound into one object, so that Dask does not search the stations for tasks of its own.
                call = partial(_on_one_thread, task, batches[index + len(waiting)])
                waiting.append(self.client.submit(call, pure=False, priority=-index - len(waiting)))
            yield waiting.popleft().result()
            self.progress(name, min((index + 1) * STATIONS_A_TASK, len(items)), len(items))


@contextmanager
def start(workers: int | None, scheduler: str | None, station_count: int, progress: Progress) -> Iterator[Executor]:
    """Connect to a running scheduler, or start a local cluster that listens on loopback only."""
    from dask.system import CPU_COUNT
    from distributed import Client, LocalCluster

    with ExitStack() as stack:
        if scheduler is None:
            count = workers or (CPU_COUNT if station_count >= _WORTH_PROCESSES else 1)
            stack.enter_context(_main_hidden())
            address = stack.enter_context(
                LocalCluster(
                    n_workers=count, threads_per_worker=1, processes=count > 1, host="127.0.0.1", protocol="tcp://",
                    dashboard_address=None, memory_limit=0, silence_logs=logging.CRITICAL,
                    scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                )
            )  # fmt: skip
        else:
            address = scheduler
        try:
            client = stack.enter_context(Client(address, timeout=10, set_as_default=False))
        except (OSError, ValueError) as error:
            raise InputError(
                f"{scheduler}: no Dask scheduler answers there. Start one with `dask scheduler`, and give the address "
                "that it prints, such as tcp://127.0.0.1:8786."
            ) from error
        yield Executor(client, progress)


def _on_one_thread(task: Callable[[Sequence[Item]], Result], items: Sequence[Item]) -> Result:
    """Linear algebra would start threads of its own, which only fight Dask's."""
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        return task(items)


@contextmanager
def _main_hidden() -> Iterator[None]:
    """A new process first runs the user's script again, unless it cannot tell which that is. No task needs it."""
    main = sys.modules["__main__"].__dict__
    hidden: dict[str, Any] = {name: main.pop(name) for name in ("__file__", "__spec__") if name in main}
    main["__spec__"] = None
    try:
        yield
    finally:
        main.update(hidden)
