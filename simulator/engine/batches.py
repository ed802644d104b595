"""Blocks of samples to tracked batches, on one thread or on two.

Counting depends on nothing that comes after it, so a second thread can do it a few batches ahead.
Hysteresis depends only on counting, and falls to whichever thread would otherwise wait. The batches
are the same either way, and after each one the tracker is in the same state. Files are read and
written by the caller alone.
"""

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass
from queue import SimpleQueue
from typing import TypeVar

import numpy as np

from underload.histories.history import Samples
from underload.kernels.counting.counter import Batch, Counter
from underload.kernels.stepping.tracker import Tracker

# Each batch, with the number of samples that it used. Its arrays last until the next is asked for.
Batches = Generator[tuple[int, Batch], None, None]
Item = TypeVar("Item")

# With fewer samples than this, a second thread would not repay its start and its arrays.
WORTH_A_THREAD = 2**19
_SPARE_COUNTERS, _BLOCKS_AHEAD = 2, 2


def in_turn(tracker: Tracker, blocks: Iterable[Samples]) -> Batches:
    """Each batch is stepped before the next is counted. An empty block gives an empty batch."""
    for block in blocks:
        left = block.size
        while True:
            used, batch = tracker.counter.count(block[block.size - left :])
            yield used, tracker.step(batch)
            if not (left := left - used):
                break


def counted_ahead(tracker: Tracker, blocks: Iterable[Samples]) -> Batches:
    """As `in_turn`, with a second thread, which ends when the generator is closed."""
    # Whatever has to be compiled is compiled here, where Ctrl-C can stop it.
    tracker.step(tracker.counter.count(np.empty(0))[1])
    ahead = _Ahead(tracker)
    thread = threading.Thread(target=ahead.count, name="underload-counting", daemon=True)
    try:
        thread.start()
    except RuntimeError:  # The system allows no more threads.
        yield from in_turn(tracker, blocks)
        return
    try:
        waiting = 0
        for block in blocks:
            ahead.blocks.put(block)
            if waiting < _BLOCKS_AHEAD:
                waiting += 1
            else:
                yield from ahead.step_block()
        for _ in range(waiting):
            yield from ahead.step_block()
    finally:
        ahead.blocks.put(None)
        ahead.spare.put(None)
        thread.join()


@dataclass(slots=True)
class _Counted:
    """A batch, with the counter as it stood after it and, once it has its stresses, `largest`."""

    used: int
    batch: Batch
    counter: Counter
    ends_block: bool
    pass_on_stresses: Callable[[], None]
    largest: float | None = None


class _Ahead:
    """Counters go round between the threads, so that neither touches the other's arrays."""

    def __init__(self, tracker: Tracker) -> None:
        self.tracker = tracker
        self.blocks: SimpleQueue[Samples | None] = SimpleQueue()
        self.spare: SimpleQueue[Counter | None] = SimpleQueue()
        self._counted: SimpleQueue[_Counted | BaseException] = SimpleQueue()
        for _ in range(_SPARE_COUNTERS):
            self.spare.put(tracker.counter.twin())
        self._first = tracker.counter.twin()
        self._first.take_over(tracker.counter)()
        # Stresses are found in order, by the thread that holds the lock.
        self._unstressed: deque[_Counted] = deque()
        self._lock, self._largest = threading.Lock(), tracker.largest
        self._caller_is_late = False

    def count(self) -> None:
        """The second thread's work, until either queue gives it None."""
        counter = self._first
        try:
            while (block := self._next_of(self.blocks)) is not None:
                ended = False
                while not ended:
                    used, batch = counter.count(block)
                    block, ended = block[used:], used == block.size
                    if (spare := self._next_of(self.spare)) is None:
                        return
                    counted = _Counted(used, batch, counter, ended, spare.take_over(counter))
                    self._unstressed.append(counted)
                    self._counted.put(counted)
                    counter = spare
        except BaseException as error:
            self._counted.put(error)

    def step_block(self) -> Iterator[tuple[int, Batch]]:
        """The batches of the oldest block that is still waiting."""
        tracker, ended = self.tracker, False
        while not ended:
            if isinstance(counted := self._counted.get(), BaseException):
                raise counted
            self.spare.put(tracker.counter)
            self._caller_is_late = counted.largest is None and not self._lock.locked()
            while counted.largest is None:
                self._find_stresses(counted)
            tracker.counter, tracker.largest = counted.counter, counted.largest
            ended = counted.ends_block
            yield counted.used, tracker.find_harm(counted.batch)

    def _next_of(self, queue: SimpleQueue[Item]) -> Item:
        """Wait for a queue, and find stresses meanwhile."""
        while queue.empty() and (waiting := self._unstressed.copy()):
            # The caller is about to want its next batch, and would have to wait for it, unless it
            # is late through having found the last one's stresses itself.
            if not (self._caller_is_late or len(waiting) < self._counted.qsize()):
                break
            self._find_stresses(waiting[0])
        return queue.get()

    def _find_stresses(self, oldest: _Counted) -> None:
        """Give the oldest unstressed batch its stresses, unless the other thread does so first."""
        with self._lock:
            if oldest.largest is None:
                largest = self.tracker.find_stresses(oldest.batch, self._largest)
                oldest.pass_on_stresses()
                oldest.largest = self._largest = largest
                self._unstressed.popleft()
