"""Blocks of samples to tracked batches, on one thread or on two.

Two threads each take a whole batch, so that it stays in one core's cache. Counting, hysteresis and
the opening stress each go on from where the batch before left them, so one thread follows a stage
behind the other. The batches are the same either way, and after each one the tracker is in the same
state. The ledger is charged, and files are read and written, by the caller alone.
"""

import copy
import threading
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from queue import Empty, SimpleQueue
from typing import Generic, TypeVar

import numpy as np

from underload.histories.history import Samples
from underload.kernels.counting.counter import Batch
from underload.kernels.state import Record
from underload.kernels.stepping.tracker import Tracker

# Each batch, with the number of samples that it used. Its arrays last until the next is asked for.
Batches = Generator[tuple[int, Batch], None, None]
Item = TypeVar("Item")

# With fewer samples than this, a second thread would not repay its start and its arrays.
WORTH_A_THREAD = 1_500_000
_BLOCKS_AHEAD = 2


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
    relay = _Relay(tracker)
    thread = threading.Thread(target=relay.help, name="underload-counting", daemon=True)
    try:
        try:
            thread.start()
        except RuntimeError:  # The system allows no more threads.
            yield from in_turn(tracker, blocks)
            return
        waiting = 0
        for block in blocks:
            relay.add(block)
            if waiting < _BLOCKS_AHEAD:
                waiting += 1
            else:
                yield from relay.oldest_block()
        for _ in range(waiting):
            yield from relay.oldest_block()
    finally:
        relay.stop(GeneratorExit())
        if thread.is_alive():  # If Ctrl-C came before it had begun, it ends as soon as it does.
            thread.join()


class _Mail(Generic[Item]):
    """A queue by which a thread can also be stopped: an exception is raised where it is taken."""

    def __init__(self) -> None:
        self._queue: SimpleQueue[Item | BaseException] = SimpleQueue()
        self.put, self.empty = self._queue.put, self._queue.empty

    def take(self, wait: bool = True) -> Item:
        if isinstance(item := self._queue.get(wait), BaseException):
            raise item
        return item


class _Twin:
    """A tracker that steps a batch now and then, and posts what the next batch goes on from.

    Between batches it waits at `home`, which belongs to one of the threads.
    """

    def __init__(self, tracker: Tracker, home: "_Mail[_Twin]") -> None:
        self.tracker, self.home = tracker, home
        self.largest: _Mail[float] = _Mail()
        self.closure: _Mail[Record] = _Mail()


class _Relay:
    """Each thread has two twins, so that it can step one while the caller holds the other."""

    def __init__(self, tracker: Tracker) -> None:
        self.tracker = tracker
        # There is a ticket for each of these blocks, but for one that is being counted.
        self._blocks: deque[Samples] = deque()
        self._tickets: _Mail[None] = _Mail()
        self._counting = threading.Lock()
        self._stepped: _Mail[tuple[_Twin, int, Batch, bool]] = _Mail()
        self._callers: _Mail[_Twin] = _Mail()
        self._helpers: _Mail[_Twin] = _Mail()
        self._last = self._held = _Twin(copy.copy(tracker), self._callers)
        self._last.largest.put(tracker.largest)
        self._last.closure.put(tracker.closure)
        self._twins = [self._last]
        self._add_twin(self._callers).counter.take_over(tracker.counter)()

    def add(self, block: Samples) -> None:
        """Let either thread start on a block."""
        self._blocks.append(block)
        self._tickets.put(None)

    def help(self) -> None:
        """The second thread's work, until it is stopped."""
        try:
            for _ in range(2):
                self._add_twin(self._helpers)
            while True:
                twin = self._helpers.take()
                self._tickets.take()
                self._step(twin)
        except BaseException as error:
            self.stop(error)

    def stop(self, error: BaseException) -> None:
        """Raise `error` in the other thread, wherever it waits."""
        for mail in (self._stepped, self._tickets, self._helpers):
            mail.put(error)
        for twin in self._twins:
            twin.largest.put(error)
            twin.closure.put(error)

    def oldest_block(self) -> Iterator[tuple[int, Batch]]:
        """The batches of the oldest block. The caller steps one itself when none is ready."""
        tracker, ended = self.tracker, False
        while not ended:
            if self._stepped.empty() and not self._callers.empty() and self._has_ticket():
                self._step(self._callers.take())
            twin, used, batch, ended = self._stepped.take()
            self._held.home.put(self._held)
            self._held, stepped = twin, twin.tracker
            tracker.counter, tracker.closure = stepped.counter, stepped.closure
            tracker.largest = stepped.largest
            yield used, tracker.find_drive(batch)

    def _has_ticket(self) -> bool:
        try:
            self._tickets.take(wait=False)
        except Empty:
            return False
        return True

    def _add_twin(self, home: _Mail[_Twin]) -> Tracker:
        tracker = Tracker(self.tracker.model, self.tracker.every_point)
        tracker.underloads_once = self.tracker.underloads_once
        self._twins.append(twin := _Twin(tracker, home))
        home.put(twin)
        return tracker

    def _step(self, twin: _Twin) -> None:
        """`Tracker.step` the next batch, with each stage waiting for that of the last."""
        tracker = twin.tracker
        with self._counting:
            last, block = self._last, self._blocks[0]
            bring_stresses = tracker.counter.take_over(last.tracker.counter)
            used, batch = tracker.counter.count(block)
            self._last = twin
            if ended := used == block.size:
                self._blocks.popleft()
            else:
                self._blocks[0] = block[used:]
                self._tickets.put(None)
        largest = last.largest.take()
        bring_stresses()
        tracker.largest = tracker.find_stresses(batch, largest)
        twin.largest.put(tracker.largest)
        tracker.closure = last.closure.take().copy()
        self._stepped.put((twin, used, tracker.find_harm(batch), ended))
        twin.closure.put(tracker.closure)
