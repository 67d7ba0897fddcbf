"""Checking that a record's columns, by which it is found, say what its body says.

The hash covers both, so they part only where someone has worked out new hashes.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from pydantic import AwareDatetime, BaseModel, ValidationError

from workflow.audit.faults import Fault, shown
from workflow.store.bodies import ActionBody, StoreBody
from workflow.store.records import CORRECTION_KEY, Record, optional_micros, spaced, to_micros

_Columns = dict[str, Any]

_ONLY_A_NOTICE_HAS: _Columns = {"due": None, "rule": "", "periods": ""}
# Most notices cover the same periods and go to the same parties.
_spaced = lru_cache(256)(spaced)


# These take only the fields that a column repeats. The whole of a body takes far longer to build.
class _Event(BaseModel):
    event: str


class _Cause(BaseModel):
    name: str


class _Failure(BaseModel):
    cause: _Cause


class _Basis(BaseModel):
    inputs: list[str]


class _Decision(BaseModel):
    cause: _Cause
    now: AwareDatetime
    basis: _Basis
    state: str


class _Notice(BaseModel):
    kind: str
    rule: str
    sender: str
    to: tuple[str, ...]
    due: AwareDatetime | None
    periods: tuple[int, ...]
    tables_digest: str | None
    role: str | None = None


def check_lookups(record: Record, before: Record | None) -> None:
    """`before` is the record before it in the chain."""
    expect = _EXPECTED.get(record.type)
    if expect is None or (before is None and record.type != "store"):
        raise _fault(record, f"cannot be of the type {shown(record.type)}")
    try:
        expected = expect(record, before or record)
    except ValidationError:
        raise _fault(record, f"has a body that is not that of a {record.type} record") from None
    for column, value in expected.items():
        if getattr(record, column) != value:
            stored = shown(getattr(record, column))
            raise _fault(record, f"is filed with {column} {stored}, and should be {shown(value)}")


def _store(record: Record, before: Record) -> _Columns:
    body = StoreBody.model_validate_json(record.body)
    # Only a practice copy says anew what store it is.
    if before is not record and (body.copy_of is None or body.mode != "replay"):
        raise _fault(record, f"cannot be of the type {shown(record.type)}")
    return {**_ONLY_A_NOTICE_HAS, "rulebook": "", "subject": "", "kind": ""}


def _event(record: Record, _before: Record) -> _Columns:
    return {**_ONLY_A_NOTICE_HAS, "kind": _Event.model_validate_json(record.body).event}


def _action(record: Record, _before: Record) -> _Columns:
    return {**_ONLY_A_NOTICE_HAS, "kind": ActionBody.model_validate_json(record.body).action}


def _failure(record: Record, _before: Record) -> _Columns:
    return {**_ONLY_A_NOTICE_HAS, "kind": _Failure.model_validate_json(record.body).cause.name}


def _decision(record: Record, _before: Record) -> _Columns:
    body = _Decision.model_validate_json(record.body)
    if record.at < to_micros(body.now):
        raise _fault(record, "is dated before the decision in it was made")
    digests = {*record.digests.split(), *body.basis.inputs, body.state}
    return {**_ONLY_A_NOTICE_HAS, "kind": body.cause.name, "digests": " ".join(sorted(digests))}


def _notice(record: Record, before: Record) -> _Columns:
    body = _Notice.model_validate_json(record.body)
    if before.type not in ("decision", "notice"):
        raise _fault(record, "is a notice that follows no decision")
    return {
        # A notice commits with its decision, which is the last one before it.
        "rulebook": before.rulebook,
        "subject": before.subject,
        "at": before.at,
        "due": optional_micros(body.due),
        "kind": body.kind,
        "rule": body.rule,
        "periods": _spaced(body.periods),
        "parties": _spaced((body.sender, *body.to)),
        "key": CORRECTION_KEY if body.role == "correction" else "",
        "digests": body.tables_digest or "",
    }


_EXPECTED: dict[str, Callable[[Record, Record], _Columns]] = {
    "store": _store,
    "event": _event,
    "action": _action,
    "failure": _failure,
    "decision": _decision,
    "notice": _notice,
}


def _fault(record: Record, what: str) -> Fault:
    return Fault("lookup", f"Record {record.id} {what}.", record.id)
