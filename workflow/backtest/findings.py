"""What other parameters would have changed for each subject."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from workflow.backtest.notices import NoticeChange, notice_changes
from workflow.backtest.outcomes import SubjectOutcome
from workflow.backtest.prices import PriceChange, dollars_moved, final_prices, price_changes
from workflow.backtest.rerunning import ParameterValues, rerun
from workflow.engine.previews import look_back
from workflow.rulebook import RULEBOOKS
from workflow.store import Store
from workflow.store.position import Position
from workflow.store.store import SubjectKey
from workflow.wording import periods_phrase, words

_LARGEST_KEPT = 10


@dataclass
class Finding:
    rulebook: str
    subject: str
    periods: list[int] = field(default_factory=list)
    """The periods whose final prices would differ, or would be final on only one side."""
    dollars: Decimal | None = None
    """How much more buyers would have paid, or None if no quantity is on record."""
    prices_changed: int = 0
    largest: list[PriceChange] = field(default_factory=list)
    notices: list[NoticeChange] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """Whatever a reader must know before relying on the figures."""
    failure: str | None = None
    """Why the subject could not be tested."""
    has_final_price: bool = True
    """It is False if neither side has a final price, unless every event was voided."""
    parameters: set[str] = field(default_factory=set)
    read: set[SubjectKey] = field(default_factory=set)

    @property
    def key(self) -> SubjectKey:
        return self.rulebook, self.subject

    def to_json(self) -> dict[str, Any]:
        return {
            "rulebook": self.rulebook,
            "subject": self.subject,
            "periods": self.periods,
            "dollars": None if self.dollars is None else str(self.dollars),
            "prices_changed": self.prices_changed,
            "largest": [each._asdict() for each in self.largest],
            "notices": [each._asdict() for each in self.notices],
            "notes": self.notes,
        }


def find_changes(
    store: Store, keys: Collection[SubjectKey], up_to: int, settings: ParameterValues
) -> list[Finding]:
    """Rerun the subjects together, and set each beside its record."""
    outcomes, findings = rerun(store, keys, up_to, settings), []
    unset: dict[SubjectKey, SubjectOutcome] = {}
    for key, outcome in outcomes.items():
        if outcome.failure:
            findings.append(Finding(*key, failure=outcome.failure))
            continue
        position, real = store.position(*key, up_to), SubjectOutcome.of(store, key, up_to)
        finding = _compare(store, position, real, outcome)
        if finding.notices or finding.notes:
            # Amended rules or a new plug-in version must not pass for the parameter's effect.
            unset = unset or rerun(store, keys, up_to, {})
            if unset[key].failure:
                finding.notes.append(
                    "Some differences may have other causes, since a rerun with nothing set "
                    f"fails: {unset[key].failure}"
                )
            elif notice_changes(real.notices, unset[key].notices):
                finding = _compare(store, position, unset[key], outcome)
                finding.notes.append(
                    "Even with nothing set, a rerun differs from the record, so the comparison is "
                    "with that rerun. priceclock audit recompute shows the differences."
                )
        findings.append(finding)
    return findings


def _compare(store: Store, position: Position, was: SubjectOutcome, new: SubjectOutcome) -> Finding:
    inputs = RULEBOOKS[position.rulebook].inputs
    before, after = (final_prices(each.notices, inputs.price_figures) for each in (was, new))
    changes = price_changes(before, after)
    finding = Finding(
        position.rulebook,
        position.subject,
        periods=sorted({each.period for each in changes if each.period is not None}),
        prices_changed=len(changes),
        largest=changes[:_LARGEST_KEPT],
        notices=notice_changes(was.notices, new.notices),
        notes=[*new.notes, *_departures(position, was, new), *_final_on_one_side(changes, new)],
        has_final_price=bool(before or after) or position.is_blank,
        parameters=new.parameters,
        read=new.read | was.read,
    )
    moved = [each for each in changes if each.difference is not None]
    if moved and position.decision_record:
        quantities = look_back(store, position.decision_record, inputs.quantities)
        finding.dollars = dollars_moved(moved, quantities)
        if unweighed := [each for each in moved if each.period not in quantities]:
            finding.notes.append(
                f"No dollars are counted for {_named(unweighed)}, since the store holds no "
                "quantity that was bought at those prices."
            )
    return finding


def _departures(position: Position, was: SubjectOutcome, new: SubjectOutcome) -> Iterator[str]:
    """Notes on where the parties, who acted under the real rules, might have acted otherwise."""
    names = {each.id: f"event {each.id} ({each.kind})" for each in position.log.events.values()}
    for event_id in sorted(new.set_aside.keys() - was.set_aside.keys()):
        reason = new.set_aside[event_id].rstrip(".")
        yield f"The rules would refuse {names[event_id]}, so it is left out: {reason}."
    for event_id in sorted(new.held - was.held):
        yield f"Nobody approved {names[event_id]}, which would have been held."
    known = {(each.party, each.rule) for each in was.unmet}
    for duty in new.unmet:
        if (duty.party, duty.rule) not in known:
            yield (
                f"The {words(duty.party)} would have owed {duty.what} (rule {duty.rule}). "
                "The record has none, so the result is that of its never being given."
            )


def _final_on_one_side(changes: list[PriceChange], new: SubjectOutcome) -> Iterator[str]:
    if lost := [each for each in changes if each.would_be is None]:
        why = "" if new.is_finished else f" ({new.summary})"
        yield f"There would be no final price for {_named(lost)}{why}. No dollars count for that."
    if gained := [each for each in changes if each.was is None]:
        yield f"There would be a final price for {_named(gained)}, where the record has none."


def _named(changes: list[PriceChange]) -> str:
    periods = {each.period for each in changes if each.period is not None}
    return periods_phrase(periods) if periods else "this subject"
