"""Goes through one pass of a mission or a programme, and skips the repeats that have settled."""

from collections.abc import Iterable, Iterator

from underload.histories.duty_cycles.repeats import STRETCH, Repeat, grouped
from underload.histories.errors import InputError
from underload.histories.history import Samples, in_blocks

from ..results.layout import Nested
from .skipping import Skipper

# Repeats that do not settle are looked at ever less often, down to once in so many stretches.
_MOST_STRETCHES = 32
_LAST_SAMPLE = 2**63 - 2**32
# Repeats that each hold the one before.
_Chain = tuple[Repeat, ...]


class RepeatWalk:
    """Hands out a pass in blocks. Each must have been stepped before the next is asked for.

    The tracker is compared with an anchor that moves each time the repeats double (Brent's method).
    Where that is done depends on the place in the pass alone, so a resumed run does the same.

    Attributes:
        anchors: For each depth of repeats within repeats, a mark of the skipper's.
    """

    def __init__(self, whole: Repeat, skipper: Skipper) -> None:
        self.whole, self.skipper = whole, skipper
        self.anchors: dict[str, Nested] = {}
        self._at = self._stop = 0

    def blocks(self, start: int, stop: int) -> Iterator[tuple[int, Samples]]:
        """The samples from `start` to `stop` that are not skipped, each block with its place."""
        if self.skipper.stepper.samples + stop - start > _LAST_SAMPLE:
            raise InputError("history: its passes have too many samples to number; lower a count")
        self._at, self._stop = start, stop
        for block in self._walk(self.whole, 0, ()):
            yield self._at - block.size, block

    def _walk(self, repeat: Repeat, origin: int, outer: _Chain) -> Iterator[Samples]:
        """What is left of a repeat that starts at the sample `origin`, within `outer` ones."""
        end, nested = min(origin + repeat.points, self._stop), repeat.holds_long
        while self._at < end:
            done, part = divmod(self._at - origin, repeat.length)
            stride = 1 if nested else _stride(repeat, done)
            if repeat.many and not part and not done % stride:
                left = (end - self._at) // repeat.length
                if skipped := self._skip(repeat, done, left, outer):
                    self._at, done = self._at + skipped * repeat.length, done + skipped
                    stride = 1 if nested else _stride(repeat, done)
            start = origin + done * repeat.length
            if nested:
                yield from repeat.scaled(self._through_body(repeat, start, (repeat, *outer)))
            else:
                times = min(stride - done % stride, repeat.times - done)
                yield from self._plainly(repeat.pieces(times), start)

    def _through_body(self, repeat: Repeat, origin: int, outer: _Chain) -> Iterator[Samples]:
        assert isinstance(repeat.body, list)
        for part in grouped(repeat.body):
            if origin >= self._stop:
                return
            yield from self._walk(part, origin, outer)
            origin += part.points

    def _plainly(self, pieces: Iterable[Samples], origin: int) -> Iterator[Samples]:
        for block in in_blocks(pieces):
            if (rest := block[self._at - origin : self._stop - origin]).size:
                self._at += rest.size
                yield rest
            if (origin := origin + block.size) >= self._stop:
                return

    def _skip(self, repeat: Repeat, done: int, left: int, outer: _Chain) -> int:
        """After `done` repeats, skip all but the last of those `left`, if it can. Says how many."""
        depth = str(len(outer))
        if not done:
            self.anchors.pop(depth, None)
            return 0
        skipper, stepper, anchor = self.skipper, self.skipper.stepper, self.anchors.get(depth)
        skipped, renewed, next_leap = 0, None, anchor.get("next_leap", 0.0) if anchor else 0.0
        moved = anchor is not None and stepper.ledger.crack_moved_since(anchor["ledger"])
        if anchor and (not moved or skipper.can_leap):
            renewed = stepper.tracker.renewed_since(anchor["tracker"])
        if anchor and renewed is not None:
            times = done - anchor["done"]
            laps = min((left - 1) // times, skipper.laps_short_of_limit(anchor))
            if not moved:
                laps *= skipper.skip(anchor, times * repeat.length, renewed, laps, laps)
            elif stepper.ledger.cycles < next_leap:
                laps = 0
            else:
                blocks = in_blocks(_scaled(repeat.pieces(times), outer))
                laps, next_leap = skipper.leap(
                    anchor, times * repeat.length, renewed, laps, blocks, done / times
                )
            skipped = laps * times
        if anchor is None or renewed is not None or done >= 2 * anchor["done"]:
            self.anchors[depth] = skipper.mark(done + skipped) | {"next_leap": next_leap}
        return skipped


def _scaled(pieces: Iterable[Samples], outer: _Chain) -> Iterable[Samples]:
    for repeat in outer:
        pieces = repeat.scaled(pieces)
    return pieces


def _stride(repeat: Repeat, done: int) -> int:
    """How many repeats go between two looks, once `done` have gone: a power of two."""
    if not repeat.many:
        return repeat.times
    least, most = (max(n * STRETCH // repeat.length, 1) for n in (1, _MOST_STRETCHES))
    return 1 << (min(max(done // 4, least), most).bit_length() - 1)
