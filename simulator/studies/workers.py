"""Where samples run: threads, or the workers of a Dask cluster."""

import contextlib
import queue
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from typing import NamedTuple

import numpy as np

from underload.histories.errors import InputError
from underload.kernels.lives.outcomes import Flag

from ..cores import on_one_core, usable_cores
from ..results.rows import Rows, row_count, take
from .plan import Plan

# Long enough to hide the cost of handing out a part, and short enough to lose little to a kill.
_PART_SECONDS = 0.25
_FIRST_PART, _LARGEST_PART = 32, 8192
# Each part is set up in Python, so small ones are kept few: they grow, and shrink, by up to this.
_GROWTH, _SHRINKING = 32, 12
_PATIENCE, _GRACE = 0.05, 0.2

Part = tuple[Rows, float]


class Pool(NamedTuple):
    """`submit(columns)` gives a future `Part`, and `size()` is how many can run at once."""

    submit: Callable[[Rows], Future[Part]]
    size: Callable[[], int]


def run_part(plan: Plan, columns: Rows, stop: Flag) -> Part:
    """Some samples' results, and the seconds that they took."""
    started = time.perf_counter()
    with on_one_core():
        return plan.run(columns, stop), time.perf_counter() - started


def check_workers(workers: int | None, client: object) -> None:
    """Refuse a choice of workers that makes no sense."""
    whole = isinstance(workers, int | np.integer) and not isinstance(workers, bool)
    if workers is not None and not (whole and workers >= 1):
        raise InputError(f"workers: should be 1 or more, not {workers!r:.40}")
    if client is not None and workers is not None:
        raise InputError("workers: is for threads, and a cluster has its own; leave it out")
    if client is not None and not hasattr(client, "register_plugin"):
        raise InputError("client: should be a distributed.Client, as in Client(address)")


@contextlib.contextmanager
def threads(plan: Plan, workers: int | None) -> Iterator[Pool]:
    """A thread for each core that this process may use, unless `workers` says otherwise."""
    count, stop = int(workers or usable_cores()), np.zeros(1, bool)
    waiting: queue.SimpleQueue[tuple[Future[Part], Rows] | None] = queue.SimpleQueue()

    def work() -> None:
        for future, columns in iter(waiting.get, None):
            try:
                if future.set_running_or_notify_cancel():
                    future.set_result(run_part(plan, columns, stop))
            except BaseException as error:
                future.set_exception(error)

    def submit(columns: Rows) -> Future[Part]:
        future = Future[Part]()
        waiting.put((future, columns))
        return future

    # Not a ThreadPoolExecutor, which would hold up the program's exit while a kernel compiles.
    started = [threading.Thread(target=work, daemon=True) for _ in range(count)]
    try:
        for thread in started:
            thread.start()
        yield Pool(submit, lambda: count)
    finally:
        stop[0], deadline = True, time.monotonic() + _GRACE
        for _ in started:
            waiting.put(None)
        for thread in filter(threading.Thread.is_alive, started):
            thread.join(max(deadline - time.monotonic(), 0.0))


def results_in_order(pool: Pool, columns: Rows, first: int, least: int) -> Iterator[Rows | None]:
    """The results from sample `first` on, in parts of `least` samples or more.

    None comes between them while the caller waits, so that it can look after other things.
    """
    total, size, smallest = row_count(columns), max(least, _FIRST_PART), 0
    sized = False
    waiting = [range(first, total)] if first < total else []
    running: dict[Future[Part], range] = {}
    ready: dict[int, Rows] = {}
    try:
        while first < total:
            # A second part waits for each worker, once it is known how large a part should be.
            while waiting and len(running) < (2 if sized else 1) * (workers := pool.size()):
                span = waiting.pop(0)
                # Parts shrink towards the end, so that all workers finish together.
                share = max((total - span.start) // workers, smallest)
                count = max(min(size, share) // least, 1) * least
                part, waiting[:0] = span[:count], [span[count:]] if span[count:] else []
                running[pool.submit(take(columns, slice(part.start, part.stop)))] = part
            done, _ = wait(running, _PATIENCE, "FIRST_COMPLETED")
            for future in done:
                part, (rows, seconds) = running.pop(future), future.result()
                if count := row_count(rows):
                    ready[part.start] = rows
                if part[count:]:
                    waiting, least = sorted([part[count:], *waiting], key=lambda r: r.start), 1
                fitting = count * _PART_SECONDS / max(seconds, 1e-6)
                fitting = int(min(fitting, _GROWTH * count, _LARGEST_PART))
                # A quick part's time is mostly its set-up, which says little of a larger one's.
                quick = seconds < _PART_SECONDS / 2 and count == len(part)
                size = max(size, fitting) if quick else fitting
                smallest, sized = size // _SHRINKING, not quick or size == _LARGEST_PART
            while first in ready:
                yield (rows := ready.pop(first))
                first += row_count(rows)
            yield None
    finally:
        for future in running:
            future.cancel()
