"""`priceclock audit recompute`."""

from typing import TYPE_CHECKING, Annotated

import typer

from workflow.console.app import fail_check
from workflow.console.commands.audit.options import Jobs, OnlySubject, Since, Until
from workflow.console.options import DEFAULT_DB, Cluster, Db, Json, OnlyRulebook
from workflow.console.output import print_json, progress, say
from workflow.errors import BadInput
from workflow.wording import counted

if TYPE_CHECKING:
    from workflow.audit.recomputing import Difference, Recomputation

_DIFFERENCES_ON_SCREEN = 50


def _notice_id(written: str) -> int:
    """`audit verify` takes a bundle in this place, so people give one here too."""
    try:
        return int(written)
    except ValueError:
        raise BadInput(
            f"{written!r} is not a notice's id. Give a store or a bundle with --db, "
            "and a day with --subject"
        ) from None


def recompute(
    notice_id: Annotated[
        int | None,
        typer.Argument(
            metavar="ID",
            parser=_notice_id,
            help="Only this notice, and the decisions that led to it.",
        ),
    ] = None,
    rulebook: OnlyRulebook = None,
    subject: OnlySubject = None,
    since: Since = None,
    until: Until = None,
    jobs: Jobs = 1,
    cluster: Cluster = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Make each decision and price again from what is stored.

    Exits 1 if anything differs, or if a plug-in's version has changed. A subject with a decision
    in the time range is recomputed whole.
    """
    from workflow.audit.bundle_store import open_for_audit
    from workflow.audit.dossier import notice_record
    from workflow.audit.recomputing import Recomputation, recompute_subject
    from workflow.audit.recomputing_many import decided_subjects, recompute_subjects
    from workflow.audit.search import NoticeFilter
    from workflow.console.stores import require_decisions

    wanted = NoticeFilter.from_text(rulebook=rulebook, subject=subject, since=since, until=until)
    is_narrowed = wanted != NoticeFilter()
    if notice_id is not None and is_narrowed:
        raise BadInput("give a notice's id or filters, not both")
    with open_for_audit(db) as store:
        require_decisions(store, "nothing was recomputed")
        if notice_id is not None:
            record = notice_record(store, notice_id)
            with progress("Recomputing"):
                found = recompute_subject(store, record.rulebook, record.subject, record.id)
        else:
            subjects, found = decided_subjects(store, wanted), Recomputation()
            if is_narrowed and not subjects:
                raise BadInput("no decision matches, so nothing was recomputed")
            with progress("Recomputing", len(subjects)) as advance:
                for each in recompute_subjects(store, subjects, jobs):
                    found.add(each)
                    advance()
    if as_json:
        print_json(found.to_json())
    else:
        _print(found)
    if not found.ok:
        fail_check()


def _print_differences(differences: "list[Difference]", style: str) -> None:
    for each in differences[:_DIFFERENCES_ON_SCREEN]:
        say(f"{each.subject} ({each.rulebook}), record {each.record_id}: {each.what}", style)
        for example in each.examples:
            say(f"  {example}")
    if len(differences) > _DIFFERENCES_ON_SCREEN:
        say(f"Those are the first {_DIFFERENCES_ON_SCREEN}. --json gives them all.")


def _print(found: "Recomputation") -> None:
    _print_differences(found.amendments, "yellow")
    _print_differences(found.differences, "red")
    if found.amendments:
        count = counted(len(found.amendments), "difference")
        say(f"A later version of the rules explains {count}, which is no fault.", "yellow")
    for change, decisions in found.version_changes.items():
        today = f"version {change.installed} is" if change.installed else "it is not"
        say(
            f"The plug-in {change.plugin} has changed: {counted(decisions, 'decision')} used "
            f"version {change.recorded}, and {today} installed.",
            "yellow",
        )
    noun = "other difference" if found.amendments else "difference"
    outcome = counted(len(found.differences), noun) if found.differences else f"no {noun}"
    say(
        f"{'' if found.ok else 'FAILED: '}Recomputed {counted(found.decisions, 'decision')} and "
        f"{counted(found.notices, 'notice')} of {counted(found.subjects, 'subject')}, with "
        f"{counted(found.plugin_calls, 'plug-in call')}: {outcome}.",
        "green" if found.ok else "bold red",
    )
