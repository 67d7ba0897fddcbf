"""What happened to some stored subjects, as the entries and outages that play it again."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import takewhile
from operator import attrgetter
from typing import NamedTuple

from workflow.replay.scenario import Act, Delay
from workflow.rulebook import SHARED_SUBJECT, ParameterChange
from workflow.rulebook.safeguards import SAFEGUARDS
from workflow.store import Store
from workflow.store.event_log import Received, action_of, decision_of
from workflow.store.position import Position
from workflow.store.records import Record, from_micros
from workflow.store.store import SubjectKey
from workflow.store.turns import Turn

_TICK = timedelta(microseconds=1)
_BEYOND_THE_END = timedelta(minutes=1)


class Happening(NamedTuple):
    """An event, or with `act` something that a person did about one."""

    at: datetime
    record: Record
    act: Act | None = None

    @property
    def key(self) -> SubjectKey:
        return self.record.rulebook, self.record.subject


@dataclass(frozen=True)
class History:
    happenings: list[Happening]
    """They are in the order of the trail. An act's `number` is a place in this list, from 1."""
    delays: list[Delay]
    until: datetime
    positions: dict[SubjectKey, Position]
    """Each subject's records as far as the history goes, the shared subjects' too."""


def history_of(
    store: Store,
    keys: Collection[SubjectKey],
    up_to: int,
    *,
    with_unused_changes: bool = True,
) -> History:
    """The subjects' history as far as the record `up_to`, with their rulebooks' shared events."""
    shared = {(rulebook, SHARED_SUBJECT) for rulebook, _ in keys}
    positions = {key: store.position(*key, up_to) for key in sorted({*keys, *shared})}
    records = sorted(each for position in positions.values() for each in position.log.records)
    times = _times(records)
    unused = set() if with_unused_changes else _unused_changes(positions, keys)
    happenings = list(_happenings(records, times, positions, unused))
    last = store.record(up_to)
    until = max([*times.values(), *(each.instant for each in (*records, last) if each)])
    delays = [
        delay
        for position in positions.values()
        if not position.is_shared
        for delay in _longest(_delays(position, times, until))
    ]
    return History(happenings, delays, until, positions)


def _times(records: Sequence[Record]) -> dict[int, datetime]:
    """When each event, action and decision is to take place in a replay, by its id.

    A real clock moves on while a command works, and a frozen one does not. So a decision is taken
    at the whole second in which it began, and an action when its command began.
    """
    times = {}
    began: dict[int, datetime] = {}
    for place, record in reversed(list(enumerate(records))):
        if record.type == "event":
            times[record.id] = record.instant
        elif record.type in ("decision", "action"):
            # A decision that reads another subject has that one decided first, a moment later.
            start = min(_began(records, place), began.get(record.at, record.instant))
            began[record.at] = start
            is_exact = _is_act(record) or _is_set_aside(record) or start == record.instant
            times[record.id] = start if is_exact else start.replace(microsecond=0)
    return _kept_in_order(records, times)


def _began(records: Sequence[Record], place: int) -> datetime:
    """A decision that missed a deadline while it was being made counts from its commit."""
    record = records[place]
    if record.type != "decision":
        return record.instant
    now = decision_of(record).now
    notices = takewhile(lambda each: each.type == "notice", records[place + 1 :])
    dues = (from_micros(each.due) for each in notices if each.due is not None)
    is_overtaken = any(now.replace(microsecond=0) <= due < record.instant for due in dues)
    return record.instant if is_overtaken else now


def _kept_in_order(records: Sequence[Record], times: dict[int, datetime]) -> dict[int, datetime]:
    """Move an entry a microsecond on if it came after a decision at its own instant.

    A replay would otherwise take it first, since it takes an instant's entries before its cut-offs.
    """
    ticks: Counter[datetime] = Counter()
    latest: dict[SubjectKey, Record] = {}
    moved = dict(times)
    for record in records:
        key, at = (record.rulebook, record.subject), times.get(record.id)
        if at and (record.type == "event" or _is_act(record)):
            ticks[at] += key in latest and _must_follow(record, at, latest[key])
            moved[record.id] = at + ticks[at] * _TICK
        if record.type != "notice":
            latest[key] = record
    return moved


def _must_follow(record: Record, at: datetime, before: Record) -> bool:
    if record.type != "event":
        return before.type in ("decision", "failure") and before.instant == at
    cut_off = decision_of(before).cause.cut_off if before.type == "decision" else None
    return cut_off is not None and cut_off.at == at


def _is_act(record: Record) -> bool:
    if record.type == "decision":
        return decision_of(record).cause.type == "withdrawal"
    return record.type == "action" and record.kind in ("approve", "void")


def _is_set_aside(record: Record) -> bool:
    """Such an event must be seen to wait, since a replay would otherwise refuse it."""
    return record.type == "decision" and decision_of(record).set_aside is not None


def _unused_changes(
    positions: dict[SubjectKey, Position], keys: Collection[SubjectKey]
) -> set[int]:
    """The ids of the changes to parameters that no decision read and that held nothing up."""
    used = {each.name for each in SAFEGUARDS} | {
        parameter.name
        for key in keys
        for decision in positions[key].decisions.values()
        for parameter in decision.basis.parameters
    }
    unused = set()
    for key, position in positions.items():
        if position.is_shared and key not in keys:
            log = position.log
            acted_on = {*log.holds, *log.voided}
            unused |= {
                event.id
                for number, event in log.events.items()
                if event.kind == ParameterChange.name and number not in acted_on
                if Received.of(event).body.fields["parameter"] not in used
            }
    return unused


def _happenings(
    records: Sequence[Record],
    times: dict[int, datetime],
    positions: dict[SubjectKey, Position],
    unused: set[int],
) -> Iterator[Happening]:
    wanted = [each for each in records if each.type == "event" or _is_act(each)]
    wanted = [each for each in wanted if each.id not in unused]
    places = {record.id: place for place, record in enumerate(wanted, 1)}
    for record in wanted:
        act = None
        if record.type == "decision":
            reason = (decision_of(record).set_aside or "").removeprefix("withdrawn: ")
            act = Act(command="withdraw", reason=reason)
        elif record.type == "action":
            action, log = action_of(record), positions[record.rulebook, record.subject].log
            is_all = len(action.numbers) > 1
            act = Act(
                command="approve" if action.action == "approve" else "void",
                reason=action.reason,
                authority=action.authority,
                account=action.origin.account if action.origin else None,
                number=None if is_all else places[log.events[action.numbers[0]].id],
                all=is_all,
            )
        yield Happening(times[record.id], record, act)


def _delays(whole: Position, times: dict[int, datetime], until: datetime) -> Iterator[Delay]:
    """Each time in which the subject had something to decide, and nothing decided it."""
    key = (whole.rulebook, whole.subject)
    position = Position(*key, [], [])
    acted_at: int | None = None
    decided: datetime | None = None

    def delay(turn: Turn, end: datetime) -> Delay:
        if turn.cause.cut_off is None:
            return Delay(key, times.get(turn.rank, turn.falls_at), end)
        # A cut-off may be counted from the time of a decision, which a replay takes to the second.
        start = turn.falls_at.replace(microsecond=0)
        # An outage from then would also hold up what had been decided before.
        return Delay(key, start, end, turn.cause.name if decided and start <= decided else None)

    for record in sorted([*whole.records, *whole.shared_records]):
        at = times.get(record.id)
        # An approval or a void decides what waited for it, so that needs no outage.
        if at and record.type != "event" and record.at != acted_at:
            turn = position.free_turn
            is_approved = turn and turn.number in position.log.approved
            if turn and not is_approved and (found := delay(turn, at)).start < at:
                yield found
        if record.type == "action" and _is_act(record):
            acted_at = record.at
        if record.type == "decision" and record.subject == whole.subject:
            decided = decision_of(record).cause.at + _TICK
        if record.type != "notice":
            position = position.with_records([record])
    if (turn := position.free_turn) and turn.falls_at <= until:
        yield delay(turn, until + _BEYOND_THE_END)


def _longest(delays: Iterator[Delay]) -> list[Delay]:
    """Leave out each delay that lies within another."""
    kept: list[Delay] = []
    by_end = sorted(delays, key=attrgetter("end"), reverse=True)
    for delay in sorted(by_end, key=attrgetter("start")):
        if not any(
            each.end >= delay.end and each.cut_off in (None, delay.cut_off) for each in kept
        ):
            kept.append(delay)
    return kept
