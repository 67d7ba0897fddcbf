"""Finding notices. The database does the filtering, and price tables stay where they are."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Self

from sqlalchemy import ColumnElement, func, or_, select, text
from sqlalchemy.sql.elements import TextClause

from workflow.audit.faults import unless_damaged
from workflow.audit.time_range import TimeRange
from workflow.errors import BadInput
from workflow.rulebook import RULEBOOKS, PublishedNotice
from workflow.store import Store
from workflow.store.records import Record
from workflow.store.store import notice_of
from workflow.store.tables import RECORDS
from workflow.wording import identifier

_LONGEST_TEXT = 200
_LATENESS = {"yes": True, "true": True, "late": True, "no": False, "false": False, "on time": False}

# Only the strings in a notice's own wording and details: no JSON key, and none of its basis.
_SQLITE_SAYS = """EXISTS (
    SELECT 1 FROM json_tree(json_extract(records.body, '$.title', '$.text', '$.details')) AS part
    WHERE CASE WHEN part.type = 'text' THEN part.atom REGEXP :pattern END)"""
# jsonb cannot hold the character U+0000, which JSON can.
_POSTGRES_SAYS = r"""EXISTS (
    SELECT 1
    FROM jsonb_each(CAST(replace(records.body, '\u0000', '\u0020') AS jsonb)) AS field,
        jsonb_path_query(field.value, 'strict $.**') AS part
    WHERE field.key IN ('title', 'text', 'details')
        AND jsonb_typeof(part) = 'string' AND part #>> '{}' ~ :pattern)"""


@dataclass(frozen=True)
class NoticeFilter:
    """A notice must match every field that is set. Build one from user text with `from_text`."""

    rulebook: str | None = None
    subject: str | None = None
    period: int | None = None
    kind: str | None = None
    rule: str | None = None
    """A rule takes in its subrules: 3.18 finds 3.18.2, but not 3.180."""
    party: str | None = None
    """The sender or an addressee."""
    published: TimeRange = field(default_factory=TimeRange)
    late: bool | None = None
    text: str | None = None
    """Found anywhere in the title, the text or the details, whatever its case."""
    within: ColumnElement[bool] | None = None
    """A further condition on `RECORDS`, such as what one reader may see."""

    @classmethod
    def from_text(
        cls,
        *,
        rulebook: str | None = None,
        subject: str | None = None,
        period: str | int | None = None,
        kind: str | None = None,
        rule: str | None = None,
        party: str | None = None,
        since: str | None = None,
        until: str | None = None,
        late: str | bool | None = None,
        text: str | None = None,
    ) -> Self:
        """From options or a form, where a blank field is not set. Raises `BadInput`."""
        rulebook, kind = typed("rulebook", rulebook), typed("kind", kind)
        return cls(
            rulebook=RULEBOOKS[rulebook].name if rulebook else None,
            subject=typed("subject", subject),
            period=_period(typed("period", period)),
            kind=identifier(kind) if kind else None,
            rule=typed("rule", rule),
            party=typed("party", party),
            published=TimeRange.from_text(since, until),
            late=_lateness(typed("late", late)),
            text=typed("text", text),
        )


def find_notices(
    store: Store,
    wanted: NoticeFilter,
    *,
    newest_first: bool = False,
    offset: int = 0,
    limit: int | None = None,
) -> list[PublishedNotice]:
    """One page of the matching notices, without their tables, in order of publication."""
    order = [column.desc() if newest_first else column for column in (RECORDS.c.at, RECORDS.c.id)]
    query = select(RECORDS).where(*_conditions(store, wanted)).order_by(*order)
    most = 2**62  # More than any store holds, and no more than a database can count.
    page = query.offset(min(offset, most)).limit(None if limit is None else min(limit, most))
    with store.database.reading() as connection:
        records = [Record(*row) for row in connection.execute(page)]
    return read_notices(store, records)


def count_notices(store: Store, wanted: NoticeFilter) -> int:
    query = select(func.count()).select_from(RECORDS).where(*_conditions(store, wanted))
    with store.database.reading() as connection:
        return connection.execute(query).scalar_one()


def read_notice(store: Store, record: Record, *, with_tables: bool = False) -> PublishedNotice:
    return read_notices(store, [record], with_tables=with_tables)[0]


def read_notices(
    store: Store, records: Sequence[Record], *, with_tables: bool = False
) -> list[PublishedNotice]:
    with unless_damaged("a correction"):
        superseded = store.superseded(records)
    notices = []
    for record in records:
        with unless_damaged(f"notice {record.id}"):
            content = store.content if with_tables else None
            notices.append(notice_of(record, content, superseded.get(record.id)))
    return notices


def typed(name: str, value: object) -> str | None:
    """What a user typed for a filter, or None if it is blank."""
    written = "" if value is None else " ".join(str(value).split())
    if len(written) > _LONGEST_TEXT:
        raise BadInput(f"{name}: give at most {_LONGEST_TEXT} characters")
    if re.search("[\x00\ud800-\udfff]", written):
        raise BadInput(f"{name}: {written!r} is not text")
    return written or None


def spellings(subject: str) -> list[str]:
    """A subject as written, and as each rulebook would file it."""
    found = {subject}
    for book in RULEBOOKS:
        with suppress(BadInput):
            found.add(book.canonical_subject(subject))
    return sorted(found)


def party_pattern(party: str) -> str:
    """A regular expression for a party's name in any case, with spaces or underscores."""
    return "[ _-]".join(map(_in_any_case, re.split("[ _-]", party)))


def parties_column_pattern(party: str) -> str:
    """The same for the `parties` column, which has spaces around names and underscores within."""
    return f" {party_pattern(party).replace('[ _-]', '[_-]')} "


def _period(written: str | None) -> int | None:
    if written is None:
        return None
    if not re.fullmatch("[0-9]{1,6}", written) or not int(written):
        raise BadInput(f"period: {written!r} is not a period's number, such as 36")
    return int(written)


def _lateness(written: str | None) -> bool | None:
    if written is not None and written.lower() not in _LATENESS:
        raise BadInput(f"late: write yes or no, not {written!r}")
    return None if written is None else _LATENESS[written.lower()]


def _conditions(store: Store, wanted: NoticeFilter) -> Iterator[ColumnElement[bool] | TextClause]:
    columns = RECORDS.c
    yield columns.type == "notice"
    yield wanted.published.condition(columns.at, columns.rulebook)
    if wanted.within is not None:
        yield wanted.within
    if wanted.rulebook:
        yield columns.rulebook == wanted.rulebook
    if wanted.subject:
        yield columns.subject.in_(spellings(wanted.subject))
    if wanted.period:
        yield columns.periods.contains(f" {wanted.period} ")
    if wanted.kind:
        yield columns.kind == wanted.kind
    if wanted.rule:
        rule = func.lower(columns.rule)
        written = wanted.rule.lower()
        starts = (rule.startswith(written + mark, autoescape=True) for mark in ".(")
        yield or_(rule == written, *starts)
    if wanted.party:
        yield columns.parties.regexp_match(parties_column_pattern(wanted.party))
    if wanted.late is not None:
        is_late = columns.due.is_not(None) & (columns.at > columns.due)
        yield is_late if wanted.late else ~is_late
    if wanted.text:
        says = _SQLITE_SAYS if store.database.is_sqlite else _POSTGRES_SAYS
        pattern = r"\s+".join(map(_in_any_case, wanted.text.split()))
        yield text(says).bindparams(pattern=pattern)


def _in_any_case(literal: str) -> str:
    r"""A regular expression, since LIKE folds only ASCII letters in SQLite and in some locales.

    >>> print(_in_any_case("Ō.1"))
    (?:Ō|ō)\.1
    """
    cases = (sorted({letter, letter.lower(), letter.upper()}) for letter in literal)
    return "".join(f"(?:{'|'.join(each)})" if each[1:] else re.escape(each[0]) for each in cases)
