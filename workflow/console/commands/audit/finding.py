"""`priceclock audit list`, `show` and `report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from workflow.console.commands.audit.options import OnlySubject, Since, Until
from workflow.console.options import DEFAULT_DB, Csv, Db, Json, NoticeId, OnlyRulebook
from workflow.console.output import print_json, say, warn
from workflow.errors import BadInput

if TYPE_CHECKING:
    from workflow.audit.dossier import Dossier
    from workflow.store import Store
    from workflow.views.sheets import Sheet

_ROWS_ON_SCREEN = 200

SheetFile = Annotated[Path | None, typer.Option("--out", help="Write this .csv or .xlsx file.")]


def list_notices(
    rulebook: OnlyRulebook = None,
    subject: OnlySubject = None,
    period: Annotated[str | None, typer.Option(help="A trading period's number.")] = None,
    kind: Annotated[str | None, typer.Option(help="Such as final_prices.")] = None,
    rule: Annotated[str | None, typer.Option(help="A rule, with its subrules.")] = None,
    party: Annotated[str | None, typer.Option(help="The sender or an addressee.")] = None,
    since: Since = None,
    until: Until = None,
    late: Annotated[
        bool | None, typer.Option("--late/--on-time", help="By whether it met its deadline.")
    ] = None,
    text: Annotated[str | None, typer.Option(help="Words in its title, text or details.")] = None,
    newest_first: Annotated[
        bool, typer.Option("--newest-first", help="Reverse the order.")
    ] = False,
    limit: Annotated[int | None, typer.Option(min=1, help="Stop after this many.")] = None,
    out: SheetFile = None,
    as_csv: Csv = False,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """List the notices that match every filter given, oldest first."""
    from workflow.audit.search import NoticeFilter, count_notices, find_notices
    from workflow.console.stores import open_to_read
    from workflow.rulebook.installed import zone_of

    _check_one_form(out, as_csv, as_json)
    wanted = NoticeFilter.from_text(
        rulebook=rulebook,
        subject=subject,
        period=period,
        kind=kind,
        rule=rule,
        party=party,
        since=since,
        until=until,
        late=late,
        text=text,
    )
    with open_to_read(db) as store:
        if not (out or as_csv or as_json):
            from workflow.console.commands.audit.drawing import print_notices

            total = count_notices(store, wanted)
            skipped = 0 if limit or newest_first else max(0, total - _ROWS_ON_SCREEN)
            page = find_notices(
                store,
                wanted,
                newest_first=newest_first,
                offset=skipped,
                limit=limit or _ROWS_ON_SCREEN,
            )
            print_notices(page, total, "latest" if skipped or newest_first else "first")
            return
        notices = find_notices(store, wanted, newest_first=newest_first, limit=limit)
    if as_json:
        print_json({"notices": [each.to_json(zone_of(each.rulebook)) for each in notices]})
    else:
        from workflow.views.sheets import notices_sheet

        _put([notices_sheet(notices)], out)


def show(
    notice_id: NoticeId,
    whole: Annotated[bool, typer.Option("--all", help="Show every price and change.")] = False,
    out: Annotated[Path | None, typer.Option(help="Write its files into this folder.")] = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Show a notice, why it was published, and what changed from provisional to final."""
    from workflow.audit.bundle_store import withholds_decisions
    from workflow.audit.dossier import dossier_of, notice_record
    from workflow.console.commands.audit.dossier import print_dossier, print_notice
    from workflow.console.notice_folder import require_practice_folder
    from workflow.console.stores import open_to_read
    from workflow.notice_files import write_files
    from workflow.rulebook.installed import zone_of

    with open_to_read(db, must_exist=True) as store:
        record = notice_record(store, notice_id)
        dossier = None if withholds_decisions(store) else dossier_of(store, notice_id)
        notice = dossier.notice if dossier else store.notice(record)
        is_practice = _is_practice(store, dossier)
    if out and is_practice:
        require_practice_folder(out)
    files = write_files(notice, out, is_practice=is_practice) if out else []
    if as_json:
        alone = {**notice.to_json(zone_of(notice.rulebook)), "hash": record.hash, "decision": None}
        document = dossier.to_json() if dossier else alone
        print_json({**document, "files": files} if out else document)
        return
    if dossier:
        print_dossier(dossier, whole=whole)
    else:
        print_notice(notice, record.hash, whole=whole)
        say("The bundle withholds the decision behind it.")
    if out:
        say("\n".join(f"Wrote {file}" for file in files) or "This notice has no files.")


def _is_practice(store: "Store", dossier: "Dossier | None") -> bool:
    """A scenario's notices keep their real names, as `replay --out` writes them."""
    identity = store.identity()
    if identity is None or identity.mode == "live":
        return False
    events = dossier.events if dossier else []
    origins = [event.body.origin for event in events if event.body.origin]
    return bool(identity.copy_of) or any(each.via.startswith("priceclock") for each in origins)


def report(
    since: Since = None,
    until: Until = None,
    rulebook: OnlyRulebook = None,
    party: Annotated[str | None, typer.Option(help="Only this party's duties.")] = None,
    breaches: Annotated[
        bool, typer.Option("--breaches", help="Only the breaches, and all of them.")
    ] = False,
    out: SheetFile = None,
    as_csv: Csv = False,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Count each party's duties met, late and missed, by rule, and list the breaches.

    A duty belongs to the date on which it was due. CSV holds the counts, or with --breaches the
    breaches; xlsx holds both.
    """
    from workflow.audit.compliance import compliance_report
    from workflow.audit.faults import unless_damaged
    from workflow.clock import SystemClock
    from workflow.console.drawing import missing_days_sentences, print_missing_days
    from workflow.console.stores import open_to_read, require_decisions
    from workflow.views import present

    _check_one_form(out, as_csv, as_json)
    # A mistyped path must not read as a clean record.
    with open_to_read(db, must_exist=True) as store, unless_damaged("the duties"):
        require_decisions(store, "it has no duties to report on")
        now = present(store, SystemClock())
        found = compliance_report(
            store, now, since=since, until=until, rulebook=rulebook, party=party
        )
    if as_json:
        print_json(found.to_json())
    elif out or as_csv:
        from workflow.views.sheets import breaches_sheet, duties_sheet

        counts = [] if breaches else [duties_sheet(found)]
        _put([*counts, breaches_sheet(found)], out)
        for sentence in missing_days_sentences(found.missing_days):
            warn(f"warning: {sentence}")
    else:
        from workflow.console.commands.audit.drawing import print_breaches, print_tallies

        if not breaches:
            print_tallies(found)
        print_breaches(
            found.breaches,
            None if breaches else _ROWS_ON_SCREEN,
            is_whole=not any(found.missing_days.values()),
        )
        print_missing_days(found.missing_days)


def _check_one_form(out: Path | None, as_csv: bool, as_json: bool) -> None:
    if sum([out is not None, as_csv, as_json]) > 1:
        raise BadInput("give only one of --json, --csv and --out")
    if out and out.suffix.lower() not in (".csv", ".xlsx"):
        raise BadInput(f"--out takes a file whose name ends in .csv or .xlsx, not {out}")


def _put(sheets: "list[Sheet]", out: Path | None) -> None:
    """A workbook takes every sheet, and CSV the first."""
    from workflow.views.sheets import as_csv, as_xlsx
    from workflow.whole_files import write_whole

    if out is None:
        print(as_csv(sheets[0]), end="")
        return
    is_csv = out.suffix.lower() == ".csv"
    # Without a byte order mark, Excel does not read CSV as UTF-8.
    write_whole(out, as_csv(sheets[0]).encode("utf-8-sig") if is_csv else as_xlsx(sheets))
    say(f"Wrote {out}")
