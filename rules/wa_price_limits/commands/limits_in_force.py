"""Commands about the limits in force: looking them up, and checking offers."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from rules.wa_price_limits.checks import ended_sentence
from rules.wa_price_limits.in_force import (
    LIMIT_NAMES,
    Setting,
    in_force,
    read_settings,
    settings_of,
)
from rules.wa_price_limits.market import RULEBOOK_NAME, ZONE
from rules.wa_price_limits.offers import Offer, Verdict, judge, read_offers
from rules.wa_price_limits.parameters import LIMITS_END, MINIMUM_PRICE, RESET_TIME
from rules.wa_price_limits.timeline.state import other_reviews
from rules.wa_price_limits.timeline.subject import month_begins
from workflow import tables
from workflow.calendars import local_instant
from workflow.console.kit import (
    DEFAULT_DB,
    Dates,
    Db,
    Json,
    fail_check,
    look_at,
    print_json,
    print_table,
    say,
    with_warnings,
)
from workflow.errors import BadInput
from workflow.rulebook import Step
from workflow.tables import about
from workflow.warnings import warn
from workflow.wording import counted, iso_time, local_time, words

LimitsFile = Annotated[
    Path | None,
    typer.Option(
        "--limits", help="A table of from, maximum and alternative_maximum, for no store."
    ),
]
At = Annotated[
    str | None, typer.Option(help="A Perth time, as '2016-07-15 18:00'.  [default: now]")
]
Price = Annotated[str | None, typer.Option(metavar="NUMBER", help="In $/MWh, for no store.")]

_STALE = "no later reset is on record"


class Known(NamedTuple):
    """What a store, a table or the options say of the limits."""

    by_time: dict[datetime | None, dict[str, Setting]]
    now: datetime | None = None
    """A store's present, for which a time of None stands."""
    ended: datetime = local_instant(
        LIMITS_END.built_in(date.max), RESET_TIME.built_in(date.max), ZONE
    )


def show_in_force(
    at: At = None,
    limits_file: LimitsFile = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
    dates: Dates = None,
) -> None:
    """Show which limits were in force at an instant."""
    asked = _instant(at)
    known = _from_table(limits_file, [asked]) if limits_file else _from_store(db, [asked])
    instant, limits = asked or known.now, known.by_time[asked]
    assert instant is not None
    if has_ended := instant >= known.ended:
        warn("limits_ended", ended_sentence(known.ended, instant))
    if set(limits) == {"minimum"}:
        raise BadInput(f"no limits are known to have been in force on {local_time(instant, ZONE)}")
    if as_json:
        described = {name: _described(limits.get(name), instant) for name in LIMIT_NAMES}
        found = {"at": iso_time(instant, ZONE), "limits": described, "ended": has_ended}
        print_json(with_warnings(found))
        return
    rows = [(title, *_cells(limits.get(name), instant)) for name, title in LIMIT_NAMES.items()]
    title = "The last limits on record" if has_ended else f"In force on {local_time(instant, ZONE)}"
    print_table(["Limit", "$/MWh", "Since", "Source"], rows, title, right=["$/MWh"])


def check(
    offers: Annotated[Path, typer.Argument(help="A table of fuel, price and optionally time.")],
    at: At = None,
    limits_file: LimitsFile = None,
    maximum: Price = None,
    alternative_maximum: Price = None,
    minimum: Annotated[
        str | None, typer.Option(metavar="NUMBER", help="In place of minimum_stem_price.")
    ] = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
    dates: Dates = None,
) -> None:
    """Check offers against the limits for their fuel. Exits 1 if any is beyond them.

    The limits come from the store, from --limits, or from --maximum and --alternative-maximum.
    """
    given = _given(maximum=maximum, alternative_maximum=alternative_maximum, minimum=minimum)
    read = _timed(read_offers(offers), _instant(at))
    times = list(dict.fromkeys(offer.at for offer in read))
    if limits_file:
        known = _from_table(limits_file, times)
    elif maximum or alternative_maximum:
        known = Known({time: _minimum(MINIMUM_PRICE.built_in, time) for time in times})
    else:
        known = _from_store(db, times)
    verdicts = []
    for offer in read:
        timed, limits = offer._replace(at=offer.at or known.now), known.by_time[offer.at] | given
        with about(f"{offers.name}, row {offer.row}"):
            verdicts.append(judge(timed, limits, known.ended))
    if later := [each.offer.at for each in verdicts if each.offer.at and not each.cap]:
        unchecked = f"That leaves {counted(len(later), 'offer')} unchecked."
        warn("limits_ended", f"{ended_sentence(known.ended, min(later))} {unchecked}")
    if as_json:
        print_json(with_warnings({"offers": [_verdict_json(verdict) for verdict in verdicts]}))
    else:
        _print_verdicts([verdict for verdict in verdicts if verdict.cap])
    if any(verdict.breach for verdict in verdicts):
        fail_check()


def _instant(written: str | None) -> datetime | None:
    with about("--at"):
        return None if written is None else tables.local_time(ZONE)(written.strip())


def _timed(offers: list[Offer], at: datetime | None) -> list[Offer]:
    if at and offers[0].at:
        raise BadInput("the offers have their own times: leave out --at")
    return [offer._replace(at=offer.at or at) for offer in offers]


def _given(**written: str | None) -> dict[str, Setting]:
    given = {}
    for name, price in written.items():
        if price is not None:
            option = f"--{name.replace('_', '-')}"
            with about(option):
                given[name] = Setting(name, tables.number(price.strip()), None, option)
    return given


def _from_store(db: str, times: Sequence[datetime | None]) -> Known:
    def read(_state: object, step: Step) -> Known:
        settings = list(settings_of(other_reviews(step), step))
        by_time = {
            time: in_force(settings, time or step.now)
            | _minimum(lambda day: step.parameter(MINIMUM_PRICE, day), time or step.now)
            for time in times
        }
        return Known(by_time, step.now, month_begins(step.parameter(LIMITS_END, date.max), step))

    return look_at(RULEBOOK_NAME, None, read, db=db)


def _from_table(path: Path, times: Sequence[datetime | None]) -> Known:
    if None in times:
        raise BadInput("--limits needs a time: give it with --at")
    settings = read_settings(path)
    return Known(
        {
            time: in_force(settings, time) | _minimum(MINIMUM_PRICE.built_in, time)
            for time in filter(None, times)
        }
    )


def _minimum(value_on: Callable[[date], Decimal], at: datetime | None) -> dict[str, Setting]:
    price = value_on(at.astimezone(ZONE).date() if at else date.max)
    return {"minimum": Setting("minimum", price, None, f"the parameter {MINIMUM_PRICE.name}")}


def _described(setting: Setting | None, at: datetime | None) -> Mapping[str, Any] | None:
    if setting is None:
        return None
    return {
        "price": setting.price,
        "since": iso_time(setting.since, ZONE),
        "source": setting.source,
        "stale": setting.is_stale(at),
    }


def _cells(setting: Setting | None, at: datetime) -> tuple[object, str, str]:
    if setting is None:
        return "", "", "none is on record"
    since = local_time(setting.since, ZONE) if setting.since else ""
    return setting.price, since, setting.source + f"; {_STALE}" * setting.is_stale(at)


def _verdict_json(verdict: Verdict) -> dict[str, Any]:
    offer = verdict.offer
    return offer._asdict() | {
        "at": iso_time(offer.at, ZONE),
        "minimum": _described(verdict.minimum, offer.at),
        "cap": _described(verdict.cap, offer.at),
        "breach": verdict.breach.limit if verdict.breach else None,
    }


def _print_verdicts(verdicts: Sequence[Verdict]) -> None:
    rows = [
        (
            offer.row,
            offer.facility or "",
            local_time(offer.at, ZONE) if offer.at else "",
            words(offer.fuel),
            offer.price,
            f"{'below' if breach.limit == 'minimum' else 'above'} the {LIMIT_NAMES[breach.limit]} "
            f"of {breach.price} ({breach.source})",
        )
        for offer, breach in ((each.offer, each.breach) for each in verdicts)
        if breach
    ]
    if rows:
        headers = ["Row", "Facility", "Time", "Fuel", "$/MWh", "Breach"]
        print_table(headers, rows, right=["Row", "$/MWh"], unbroken=["Time"])
    if stale := sum(each.cap.is_stale(each.offer.at) for each in verdicts if each.cap):
        say(f"Checked against an earlier reset, as {_STALE}: {counted(stale, 'offer')}.", "yellow")
    first, *others = {each.offer.at for each in verdicts} or {None}
    when = f" as at {local_time(first, ZONE)}" if first and not others else ""
    say(
        f"{counted(len(verdicts), 'offer')} checked{when}: {len(rows) or 'none'} beyond the limits."
    )
