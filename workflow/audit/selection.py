"""Choosing the records and contents that answer one question, so that no others are disclosed."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from workflow.audit.search import parties_column_pattern, spellings, typed
from workflow.audit.snapshot import Snapshot
from workflow.audit.time_range import TimeRange
from workflow.errors import BadInput
from workflow.rulebook import RULEBOOKS, SHARED_SUBJECT
from workflow.store.records import CORRECTION_KEY
from workflow.store.store import SubjectKey, superseded_ids
from workflow.wording import listed, words


@dataclass(frozen=True)
class Selection:
    """What is asked for. Every field that is set must match, and an empty one asks for all."""

    rulebook: str | None = None
    subjects: tuple[str, ...] = ()
    party: str | None = None
    times: TimeRange = field(default_factory=TimeRange)

    @classmethod
    def from_text(
        cls,
        *,
        rulebook: str | None = None,
        subjects: Sequence[str] = (),
        party: str | None = None,
        since: str | None = None,
        until: str | None = None,
    ) -> Self:
        """A blank value is refused, since an unset shell variable would disclose everything."""
        given = [("rulebook", rulebook), ("party", party), ("since", since), ("until", until)]
        for name, value in [*given, *(("subject", each) for each in subjects)]:
            if value is not None and typed(name, value) is None:
                raise BadInput(f"{name} is blank")
        return cls(
            RULEBOOKS[rulebook].name if rulebook else None,
            tuple(each.strip() for each in subjects),
            typed("party", party),
            TimeRange.from_text(since, until),
        )

    def __bool__(self) -> bool:
        return bool(self.rulebook or self.subjects or self.party or self.times)

    def __str__(self) -> str:
        parts = {
            "rulebook": self.rulebook,
            "subjects" if self.subjects[1:] else "subject": self.subjects and listed(self.subjects),
            "party": self.party and words(self.party),
            "since": self.times.since,
            "until": self.times.until,
        }
        return ", ".join(f"{name} {value}" for name, value in parts.items() if value)


class Chosen(NamedTuple):
    ids: set[int]
    withheld_contents: set[str]
    """Chosen decisions read these from subjects that were not chosen."""
    sources: set[SubjectKey]
    """The subjects whose withheld notices or states the chosen decisions read."""


class _Outline(NamedTuple):
    id: int
    type: str
    rulebook: str
    subject: str
    at: int
    parties: str
    digests: str

    @property
    def key(self) -> SubjectKey:
        return self.rulebook, self.subject


def choose(snapshot: Snapshot, wanted: Selection) -> Chosen:
    """The snapshot must have passed verification. Raises `BadInput` if nothing matches."""
    matches = list(_matching(_outlines(snapshot), wanted))
    if not matches:
        raise BadInput(f"no event or notice matches {wanted}, so nothing was exported")
    for subject in wanted.subjects:
        if {each.subject for each in matches}.isdisjoint(spellings(subject)):
            raise BadInput(f"nothing about {subject!r} matches, so nothing was exported")
    if wanted.party:
        ids = {each.id for each in matches}
        ids |= {each.id for each in _corrections(snapshot, ids)}
    else:
        ids = _histories(snapshot, {each.key for each in matches}, wanted.times)
    # These say which store it is, and whether it is a live one.
    ids |= {each.id for each in _outlines(snapshot, "type = 'store'")}
    return Chosen(ids, *_read_elsewhere(snapshot, ids))


def _outlines(snapshot: Snapshot, condition: str = "id > 0") -> Iterator[_Outline]:
    query = f"SELECT {', '.join(_Outline._fields)} FROM records WHERE {condition} ORDER BY id"
    return map(_Outline._make, snapshot.stream(query))


def _body(snapshot: Snapshot, record: _Outline) -> str:
    ((body,),) = snapshot.rows("SELECT body FROM records WHERE id = ?", record.id)
    return str(body)


def _matching(records: Iterable[_Outline], wanted: Selection) -> Iterator[_Outline]:
    subjects = {name for subject in wanted.subjects for name in spellings(subject)}
    party = wanted.party and parties_column_pattern(wanted.party)
    for record in records:
        if (
            record.type in ("event", "notice")
            and wanted.rulebook in (None, record.rulebook)
            and (not subjects or record.subject in subjects)
            and (not party or re.search(party, record.parties))
            and wanted.times.holds(record.at, record.rulebook)
        ):
            yield record


def _histories(snapshot: Snapshot, subjects: set[SubjectKey], times: TimeRange) -> set[int]:
    """The ids of the subjects' records up to the range's end, since each rests on those before."""
    shared = {(rulebook, SHARED_SUBJECT) for rulebook, _ in subjects}
    records = [each for each in _outlines(snapshot) if each.key in subjects or each.key in shared]
    so_far = TimeRange(until=times.until)
    ends: dict[SubjectKey, int] = defaultdict(int)
    for each in records:
        if each.key in subjects and so_far.holds(each.at, each.rulebook):
            ends[each.key] = each.id
    # A notice that no longer stands is never shown without its correction.
    in_time = {each.id for each in records if each.id <= ends[each.key]}
    corrected = {each.key for each in _corrections(snapshot, in_time) if each.id not in in_time}
    ends.update((each.key, each.id) for each in records if each.key in corrected)
    for (rulebook, _), end in list(ends.items()):
        ends[rulebook, SHARED_SUBJECT] = max(end, ends[rulebook, SHARED_SUBJECT])
    return {each.id for each in records if each.id <= ends[each.key]}


def _corrections(snapshot: Snapshot, ids: set[int]) -> Iterator[_Outline]:
    for record in _outlines(snapshot, f"type = 'notice' AND key = '{CORRECTION_KEY}'"):
        if ids.intersection(superseded_ids(_body(snapshot, record))):
            yield record


def _read_elsewhere(snapshot: Snapshot, ids: set[int]) -> tuple[set[str], set[SubjectKey]]:
    """The contents, and the subjects, that chosen decisions read but that are not chosen."""
    read, own, notices = set(), set(), set()
    for record in _outlines(snapshot):
        if record.id in ids:
            named = set(record.digests.split())
            if record.type == "decision":
                body = json.loads(_body(snapshot, record))
                read.update(body["basis"]["inputs"])
                notices.update(body["basis"]["notices"])
                named = named.difference(body["basis"]["inputs"]) | {body["state"]}
            own |= named
    foreign = read - own
    withheld: set[str] = set()
    sources = set()
    for record in _outlines(snapshot):
        # The first record to name a content is the one that brought it.
        brought = foreign.intersection(record.digests.split())
        foreign -= brought
        if record.id not in ids and (brought or record.id in notices):
            withheld |= brought
            sources.add(record.key)
    return withheld, sources
