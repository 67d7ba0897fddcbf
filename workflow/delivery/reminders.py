"""Reminding a party of a duty that will soon fall due, and the publisher of a held event."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import ColumnElement, Connection, Select, bindparam, exists, select

from workflow.delivery.messages import REMINDER
from workflow.delivery.routing import add_deliveries, has_rows, matching_channels
from workflow.delivery.settings import Channel
from workflow.delivery.tables import CANCELLED, DELIVERIES, HOLD, OWED, REMINDERS, next_id
from workflow.rulebook import RULEBOOKS
from workflow.store import Store
from workflow.store.records import to_micros
from workflow.store.tables import DUTIES
from workflow.views import Held, held_events
from workflow.wording import listed, words

_DUTY_KEY = ("rulebook", "subject", "party", "rule", "due")
_OF_THE_DUTY: list[ColumnElement[bool]] = [REMINDERS.c[key] == DUTIES.c[key] for key in _DUTY_KEY]
_UNREMINDED: Select[Any] = (
    select(DUTIES)
    .where(
        DUTIES.c.status == "open",
        DUTIES.c.due <= bindparam("horizon"),
        ~exists().where(*_OF_THE_DUTY, REMINDERS.c.minutes <= bindparam("minutes")),
    )
    .order_by(DUTIES.c.due, DUTIES.c.rulebook, DUTIES.c.subject, DUTIES.c.number)
)
_IS_OF_A_HOLD = REMINDERS.c.rule.startswith(HOLD)
_UNSENT_OF_HOLDS = (
    select(DELIVERIES.c.id, REMINDERS.c.rule)
    .join_from(DELIVERIES, REMINDERS, DELIVERIES.c.reminder_id == REMINDERS.c.id)
    .where(DELIVERIES.c.state.in_(OWED), _IS_OF_A_HOLD)
)


def route_reminders(
    store: Store, channels: Mapping[str, Channel], leads: Iterable[int], now: datetime
) -> None:
    """`leads` are in minutes. Where several have passed, the shortest stands for them all."""
    leads = sorted(leads)
    with store.database.reading() as connection:
        unsent = connection.execute(_UNSENT_OF_HOLDS).all()
    held = held_events(store) if leads or unsent else []
    if ended := [row.id for row in unsent if row.rule not in map(_rule_of, held)]:
        with store.database.writing() as connection:
            dropped = DELIVERIES.update().values(state=CANCELLED, closed_at=to_micros(now))
            connection.execute(
                dropped.where(DELIVERIES.c.id.in_(ended), DELIVERIES.c.state.in_(OWED))
            )
    for minutes in leads:
        horizon = now + timedelta(minutes=minutes)
        _remind_of_duties(store, channels, minutes, horizon, now)
        for each in held:
            if each.due and each.due <= horizon:
                _remind_of_hold(store, channels, minutes, each, now)


def is_still_owed(connection: Connection, reminder_id: int) -> bool:
    """False once the duty has been met, waived or moved. Routing drops those of ended holds."""
    is_open = exists().where(DUTIES.c.status == "open", *_OF_THE_DUTY)
    owed = select(REMINDERS.c.id).where(REMINDERS.c.id == reminder_id, _IS_OF_A_HOLD | is_open)
    return connection.scalar(owed) is not None


def _remind_of_duties(
    store: Store, channels: Mapping[str, Channel], minutes: int, horizon: datetime, now: datetime
) -> None:
    bounds = {"horizon": to_micros(horizon), "minutes": minutes}
    if not has_rows(store.database, _UNREMINDED, bounds):
        return
    with store.database.writing() as connection:
        alike = defaultdict(list)
        for duty in connection.execute(_UNREMINDED, bounds).mappings():
            alike[tuple(duty[key] for key in _DUTY_KEY)].append(duty)
        for duties in alike.values():
            _add_reminder(
                connection,
                channels,
                minutes=minutes,
                what=listed(each["what"] for each in duties),
                assumed=all(each["assumed"] for each in duties),
                at=to_micros(now),
                **{key: duties[0][key] for key in _DUTY_KEY},
            )


def _remind_of_hold(
    store: Store, channels: Mapping[str, Channel], minutes: int, held: Held, now: datetime
) -> None:
    assert held.due
    duty = {
        "rulebook": held.rulebook,
        "subject": held.subject,
        "party": RULEBOOKS[held.rulebook].publisher,
        "rule": _rule_of(held),
        "due": to_micros(held.due),
    }
    reminded = select(REMINDERS).filter_by(**duty).where(REMINDERS.c.minutes <= minutes)
    if has_rows(store.database, reminded):
        return
    with store.database.writing() as connection:
        if connection.execute(reminded).first() is None:  # Another process may have come first.
            what = f"approval or voiding of held event {held.event_id} ({words(held.event)})"
            fields = {"minutes": minutes, "what": what, "assumed": False, "at": to_micros(now)}
            _add_reminder(connection, channels, **duty, **fields)


def _rule_of(held: Held) -> str:
    return f"{HOLD}{held.event_id}"


def _add_reminder(connection: Connection, channels: Mapping[str, Channel], **row: Any) -> None:
    number = next_id(connection, REMINDERS)
    connection.execute(REMINDERS.insert().values(id=number, **row))
    names = matching_channels(channels, row["rulebook"], REMINDER, [row["party"]])
    add_deliveries(connection, [{"reminder_id": number, "channel": name} for name in names])
