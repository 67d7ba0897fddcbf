"""The notices that go out when earlier ones no longer stand."""

from collections.abc import Collection, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from workflow.engine.recording_step import RecordingStep
from workflow.rulebook import PublishedNotice
from workflow.rulebook.notices import Correction, StoredNotice
from workflow.wording import listed, periods_phrase, spans, words


class Grounds(NamedTuple):
    """Why notices are superseded."""

    rule: str
    reason: str
    authority: str | None
    voided: Sequence[int] = ()


def correct(
    step: RecordingStep, superseded: Sequence[PublishedNotice], grounds: Grounds
) -> list[StoredNotice]:
    """The correction, and whatever the rulebook publishes after it, such as credit notes."""
    if not superseded:
        return []
    own, step.notices = step.notices, []
    step.rulebook.on_correction([step.with_tables(each) for each in superseded], step)
    follow_ups, step.notices = step.notices, own
    basis = step.basis()
    correction = step.stored(_correction(step, superseded, grounds), basis)
    return [
        correction.model_copy(update={"role": "correction"}),
        *(step.stored(each, basis).model_copy(update={"role": "follow_up"}) for each in follow_ups),
    ]


def carry_out_supersessions(step: RecordingStep) -> list[StoredNotice]:
    """What follows from the rulebook's calls of `Step.supersede`."""
    asked = step.supersessions
    if not asked:
        return []
    superseded, remainders = [], []
    for notice in step.own_notices({kind for each in asked for kind in each.kinds}):
        lost = [each.periods for each in asked if notice.kind in each.kinds]
        left = [n for n in notice.periods if not any(each is None or n in each for each in lost)]
        is_touched = None in lost or len(left) < len(notice.periods)
        if is_touched and notice.superseded_by is None and notice.role is None:
            superseded.append(notice)
            remainders += [_remainder(step, notice, left)] if left else []
    reason = " ".join(dict.fromkeys(_sentence(each.reason) for each in asked))
    return [
        *correct(step, superseded, Grounds(asked[0].rule, reason, asked[0].authority)),
        *remainders,
    ]


def _correction(
    step: RecordingStep, superseded: Sequence[PublishedNotice], grounds: Grounds
) -> Correction:
    ids = [each.id for each in superseded]
    is_on_record = step.request.own_notices is None
    users = step.context.trail.users_of(ids, step.request.key) if is_on_record else []
    by_kind = groupby(sorted(superseded, key=lambda each: each.kind), lambda each: each.kind)
    named = listed(f"{words(kind)} ({spans(each.id for each in own)})" for kind, own in by_kind)
    sentences = [
        f"{'This notice no longer stands' if len(ids) == 1 else 'These notices no longer stand'}: "
        f"{named}.",
        f"Reason: {_sentence(grounds.reason)}",
    ]
    if grounds.authority:
        sentences.append(f"Authority: {_sentence(grounds.authority)}")
    if users:
        others = listed(f"{subject} ({rulebook})" for rulebook, subject in users)
        sentences.append(f"Decisions about {others} used what no longer stands.")
    return Correction(
        kind="correction",
        rule=grounds.rule,
        title="Notice of a correction",
        text=" ".join(sentences),
        to=tuple(dict.fromkeys(party for each in superseded for party in each.to)),
        periods=tuple(sorted({period for each in superseded for period in each.periods})),
        supersedes=ids,
        reason=grounds.reason,
        authority=grounds.authority,
        voided=list(grounds.voided),
        used_by=[{"rulebook": rulebook, "subject": subject} for rulebook, subject in users],
    )


def _remainder(step: RecordingStep, notice: PublishedNotice, left: list[int]) -> StoredNotice:
    """The notice again, for the periods in which it still holds."""
    gone = set(notice.periods) - set(left)
    tables = _without(step.with_tables(notice).tables, gone)
    return StoredNotice(
        **notice.model_dump(include={"kind", "rule", "title", "to", "price_status", "sender"}),
        text=(
            f"This repeats, unchanged, what was published for {periods_phrase(left)} of "
            f"{step.subject}. The earlier notice is superseded because of {periods_phrase(gone)}."
        ),
        periods=tuple(left),
        details=_without(notice.details, gone),
        tables_digest=step.keep(tables) if tables else None,
        basis=step.basis(),
    )


def _without(fields: dict[str, Any], periods: Collection[int]) -> dict[str, Any]:
    """Take periods out of each table by period, and out of each list of periods.

    >>> _without({"prices": {"1": "5", "2": "6"}, "late_periods": [2], "claim": 2}, [2])
    {'prices': {'1': '5'}, 'late_periods': [], 'claim': 2}
    """
    kept = dict(fields)
    for name, value in fields.items():
        if isinstance(value, dict) and all(key.isdecimal() for key in value):
            kept[name] = {key: each for key, each in value.items() if int(key) not in periods}
        elif isinstance(value, list) and name.endswith("periods"):
            kept[name] = [each for each in value if each not in periods]
    return kept


def _sentence(text: str) -> str:
    return text if text.endswith((".", "!", "?")) else f"{text}."
