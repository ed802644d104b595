"""What a run must say when the order of a mission's legs or a programme's rows sets its answer."""

from underload.histories.duty_cycles.schedule import Schedule
from underload.histories.history import History

from ..job.history import BETWEEN_EVENTS

FIRST_PASS_WARNING = (
    "The part failed within the first pass, so the order of the legs or blocks mattered: another "
    "order may give a very different life. If the counts are for a whole life, set history.order "
    '= "interleaved" to spread them evenly.'
)
FIRST_ROUND_WARNING = (
    "The part failed before its rarest leg or block was due again, so the order mattered, although "
    "they are interleaved: the rarest came first."
)


def order_warnings(history: History | None, wanted: int | None, life: float) -> list[str]:
    """For a run of `wanted` passes whose life, in passes, is infinite if it did not fail."""
    if not isinstance(history, Schedule):
        return []
    if life <= history.first_round:
        return [FIRST_PASS_WARNING if history.order == "listed" else FIRST_ROUND_WARNING]
    if wanted and wanted % history.period and life >= wanted - wanted % history.period:
        return [
            f"The counts are whole only over {history.period:,} passes, and loading.passes is no "
            "multiple of that. So its last passes hold a little more of some counts, and less of "
            "others."
        ]
    return []


def switching_warnings(history: History, shares: dict[str, float] | None) -> list[str]:
    """Warn if most of the harm is from the changes of leg that interleaving has made."""
    spread = isinstance(history, Schedule) and history.order == "interleaved"
    if not (spread and shares and shares[BETWEEN_EVENTS] > 0.5):
        return []
    return [
        f"Cycles between events do {100 * shares[BETWEEN_EVENTS]:.0f} % of the harm, and "
        "interleaving changes legs as often as it can. If service changes less often, as from "
        "laden to empty, the life is too short: list the legs of one trip, and let it repeat."
    ]
