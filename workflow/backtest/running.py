"""Choosing the subjects to backtest, and sharing them among processes."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import time
from decimal import Decimal
from functools import partial
from typing import Any

from sqlalchemy import select

from workflow.audit.search import NoticeFilter, spellings
from workflow.audit.sharing import for_each_in_store
from workflow.audit.time_range import TimeRange
from workflow.backtest.findings import Finding, find_changes
from workflow.backtest.rerunning import ParameterValues
from workflow.calendars.instants import local_instant
from workflow.errors import BadInput
from workflow.rulebook import RULEBOOKS
from workflow.rulebook.safeguards import SAFEGUARDS
from workflow.store import Store
from workflow.store.records import to_micros
from workflow.store.store import SubjectKey
from workflow.store.tables import SUBJECTS
from workflow.tables.yaml_text import parse_yaml
from workflow.views.price_history import date_of
from workflow.warnings import warn
from workflow.wording import unknown


@dataclass(frozen=True)
class Backtest:
    settings: ParameterValues
    findings: list[Finding]

    @property
    def changed(self) -> list[Finding]:
        """The subjects whose final prices would differ."""
        return [each for each in self.findings if each.prices_changed]

    @property
    def otherwise_changed(self) -> list[Finding]:
        """The subjects with the same final prices, but other notices or something to note."""
        same = (each for each in self.findings if not each.prices_changed)
        return [each for each in same if each.notices or each.notes]

    @property
    def not_final(self) -> list[Finding]:
        return [each for each in self.findings if not each.has_final_price]

    @property
    def failed(self) -> list[Finding]:
        return [each for each in self.findings if each.failure]

    @property
    def dollars(self) -> Decimal | None:
        """The sum of the known amounts. It is None if prices would differ and none is known."""
        known = [each.dollars for each in self.changed if each.dollars is not None]
        return sum(known, Decimal("0.00")) if known or not self.changed else None

    def to_json(self) -> dict[str, Any]:
        def named(finding: Finding) -> dict[str, str]:
            return {"rulebook": finding.rulebook, "subject": finding.subject}

        return {
            "set": self.settings,
            "subjects": len(self.findings),
            "dollars": None if self.dollars is None else str(self.dollars),
            "changed": [each.to_json() for each in self.changed],
            "otherwise_changed": [each.to_json() for each in self.otherwise_changed],
            "not_final": [named(each) for each in self.not_final],
            "failed": [named(each) | {"error": each.failure} for each in self.failed],
        }


def read_settings(written: Sequence[str], rulebooks: Iterable[str]) -> ParameterValues:
    """Each `NAME=VALUE`, for those of the rulebooks that have such a parameter."""
    books = [RULEBOOKS[name] for name in rulebooks]
    known = {book.name: {each.name: each for each in book.all_parameters} for book in books}
    settings: dict[str, dict[str, Any]] = {}
    for each in written:
        name, _, text = (part.strip() for part in each.partition("="))
        if not name or not text:
            raise BadInput(f"--set {each}: write NAME=VALUE, as in trigger_ratio=7")
        owners = {book: own[name] for book, own in known.items() if name in own}
        if not owners:
            raise BadInput(unknown("parameter", name, {n for own in known.values() for n in own}))
        value = parse_yaml(text, f"--set {name}") if text.startswith(("[", "{")) else text
        for book, parameter in owners.items():
            if name in settings.get(book, {}):
                raise BadInput(f"{name} is set twice: run one backtest for each value")
            is_item = parameter.is_cumulative and value is text
            settings.setdefault(book, {})[name] = parameter.to_json(
                text.split(",") if is_item else value
            )
    return settings


def chosen_subjects(
    store: Store, settings: ParameterValues, wanted: NoticeFilter
) -> list[SubjectKey]:
    """The subjects in range whose rulebook has one of the parameters."""
    query = select(SUBJECTS).where(SUBJECTS.c.rulebook.in_(settings))
    if wanted.subject:
        query = query.where(SUBJECTS.c.subject.in_(spellings(wanted.subject)))
    with store.database.reading() as connection:
        rows = connection.execute(query).all()
    return sorted((row.rulebook, row.subject) for row in rows if _is_in(wanted.published, row))


def _is_in(times: TimeRange, row: Any) -> bool:
    """A subject that is named for a day goes by that day, and any other by when it was open."""
    if day := date_of(row.rulebook, row.subject):
        zone = RULEBOOKS[row.rulebook].zone
        first, last = (to_micros(local_instant(day, each, zone)) for each in (time.min, time.max))
    else:
        first, last = row.opened_at, row.closed_at
    has_begun = TimeRange(until=times.until).holds(first, row.rulebook)
    return has_begun and (last is None or TimeRange(since=times.since).holds(last, row.rulebook))


def backtest(
    store: Store,
    subjects: Sequence[SubjectKey],
    settings: ParameterValues,
    jobs: int = 1,
    on_subject: Callable[[], None] = lambda: None,
) -> Backtest:
    """Nothing is written to the store.

    Each subject is first rerun alone, among the others as they really stood. One that uses the
    notices of a subject that would change is then rerun together with it.
    """
    work = partial(find_changes, up_to=store.head(), settings=settings)
    groups = {key: frozenset([key]) for key in subjects}
    findings: dict[SubjectKey, Finding] = {}
    pieces = [[key] for key in subjects]
    while pieces:
        for found in for_each_in_store(store, work, pieces, jobs):
            if found[0].key not in findings:
                on_subject()
            findings |= {each.key: each for each in found}
        pieces = _group_with_sources(findings, groups)
    result = Backtest(settings, [findings[key] for key in subjects])
    _warn_if_untested(result)
    return result


def _group_with_sources(
    findings: Mapping[SubjectKey, Finding], groups: dict[SubjectKey, frozenset[SubjectKey]]
) -> list[list[SubjectKey]]:
    """Put each reader in one group with the changed subjects that it read. Gives the new groups."""
    before = set(groups.values())
    for key, finding in findings.items():
        for source in finding.read & findings.keys():
            if findings[source].notices:
                joined = groups[key] | groups[source]
                groups.update(dict.fromkeys(joined, joined))
    return sorted(map(sorted, set(groups.values()) - before))


def _warn_if_untested(result: Backtest) -> None:
    """Finding no change means little if there was nothing for the value to change."""
    if not result.findings:
        warn("no_subjects", "No subject with such a parameter is in range, so nothing was tested.")
    elif not result.failed:
        used = {each.name for each in SAFEGUARDS}.union(*(it.parameters for it in result.findings))
        for name in sorted({name for own in result.settings.values() for name in own} - used):
            warn("unused_parameter", f"No decision in range reads {name}, so it had no effect.")
