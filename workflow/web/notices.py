"""Notices as one visit may see them."""

from dataclasses import replace

from sqlalchemy import select

from workflow.audit.comparison import Comparison, compare_prices
from workflow.audit.dossier import Dossier, dossier_of
from workflow.audit.search import NoticeFilter, count_notices, find_notices, read_notice
from workflow.notice_files import documents_of, marked_name
from workflow.rulebook import PublishedNotice
from workflow.rulebook.installed import installed
from workflow.store.records import CORRECTION_KEY
from workflow.store.tables import RECORDS
from workflow.web.visit import Visit

_SAMPLED = 1000


def notices_for(
    visit: Visit,
    wanted: NoticeFilter,
    *,
    newest_first: bool = True,
    offset: int = 0,
    limit: int | None = None,
) -> list[PublishedNotice]:
    found = find_notices(
        visit.store,
        _limited(visit, wanted),
        newest_first=newest_first,
        offset=offset,
        limit=limit,
    )
    return [visit.shown(notice) for notice in found]


def count_for(visit: Visit, wanted: NoticeFilter) -> int:
    return count_notices(visit.store, _limited(visit, wanted))


def _limited(visit: Visit, wanted: NoticeFilter) -> NoticeFilter:
    within = visit.notices()
    if wanted.party and not visit.viewer.speaks_for(wanted.party):
        # A search by name would tell whose invoices a correction withdrew.
        within &= RECORDS.c.key != CORRECTION_KEY
    return replace(wanted, within=within)


def notice_for(visit: Visit, notice_id: int) -> PublishedNotice:
    record = visit.record(notice_id, "notice")
    return visit.shown(read_notice(visit.store, record, with_tables=True))


def dossier_for(visit: Visit, notice_id: int) -> Dossier:
    whole = dossier_of(visit.store, visit.record(notice_id, "notice").id)
    events = [
        each
        if not each.voided_by or visit.was_on_record(each.voided_by)
        else each._replace(voided_by=None)
        for each in whole.events
        if visit.sees_id(each.id)
    ]
    dossier = replace(
        whole, notice=visit.shown(whole.notice), events=events, comparison=_comparison(visit, whole)
    )
    if visit.viewer.is_staff:
        return dossier
    read = [visit.shown(each) for each in whole.notices_read if visit.sees_id(each.id)]
    basis = whole.notice.basis.model_copy(update={"notices": [each.id for each in read]})
    return replace(
        dossier,
        notice=dossier.notice.model_copy(update={"basis": basis}),
        decision=whole.decision.model_copy(
            update={"remarks": [], "warnings": [], "warnings_so_far": []}
        ),
        events=[each._replace(body=visit.viewer.event(each.body)) for each in events],
        inputs=[each for each in whole.inputs if visit.sees_id(each.record_id)],
        notices_read=read,
    )


def _comparison(visit: Visit, dossier: Dossier) -> Comparison | None:
    """The dossier's comparison, made again without any notice that this visit may not see."""
    if (whole := dossier.comparison) is None:
        return None
    compared = sorted([*whole.provisional, *whole.final])
    seen = [each for each in compared if visit.sees_id(each)]
    return whole if seen == compared else compare_prices([notice_for(visit, n) for n in seen])


def files_for(notice: PublishedNotice) -> dict[str, str]:
    return documents_of(notice) if installed(notice.rulebook) else {}


def marked(visit: Visit, notice: PublishedNotice, name: str) -> str:
    """The name under which a notice's file is saved. Its address stays the same throughout."""
    return marked_name(notice, name, visit.site.is_practice())


def recent_kinds_and_parties(visit: Visit) -> tuple[list[str], list[str]]:
    """Hints for the search form."""
    latest = (
        select(RECORDS.c.kind, RECORDS.c.parties)
        .where(RECORDS.c.type == "notice", visit.notices())
        .order_by(RECORDS.c.at.desc())
        .limit(_SAMPLED)
    )
    with visit.store.database.reading() as connection:
        rows = connection.execute(select(latest.subquery()).distinct()).all()
    parties = {party for row in rows for party in row.parties.split()}
    return sorted({row.kind for row in rows}), sorted(filter(visit.viewer.speaks_for, parties))
