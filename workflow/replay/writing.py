"""Writing a stored history out as a scenario file, with its events' files beside it."""

from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

import yaml

from workflow.audit.substance import id_fields, without_wording
from workflow.errors import BadInput
from workflow.replay.history import Happening, History
from workflow.replay.scenario import OnRecord
from workflow.rulebook import RULEBOOKS, SHARED_SUBJECT
from workflow.store import Store
from workflow.store.event_log import Received, action_of, decision_of
from workflow.store.records import Record
from workflow.store.store import SubjectKey
from workflow.views.inputs import written_event

SCENARIO_FILE = "scenario.yaml"
_DUMPER: Any = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


class _Dumper(_DUMPER):  # type: ignore[misc]
    def ignore_aliases(self, data: object) -> bool:
        return True


def write_scenario(store: Store, key: SubjectKey, history: History, folder: Path) -> Path:
    writer = _Writer(store, key, history, folder)
    text = yaml.dump(
        writer.document(),
        Dumper=_Dumper,
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=None,
        width=100,
    )
    (folder / SCENARIO_FILE).write_text(text, encoding="utf-8")
    return folder / SCENARIO_FILE


class _Writer:
    def __init__(self, store: Store, key: SubjectKey, history: History, folder: Path) -> None:
        self._store = store
        self._key = key
        self._history = history
        self._folder = folder
        self._zone = RULEBOOKS[key[0]].zone
        events = (each.record for each in history.happenings if each.act is None)
        first, *others = (Received.of(each).body.overrides for each in events)
        self._parameters = first if all(each == first for each in others) else {}
        self._before = dict(_events_before(history))

    def document(self) -> dict[str, Any]:
        history, (rulebook, subject) = self._history, self._key
        identity = self._store.identity()
        outages = [
            {"from": self._time(each.start), "to": self._time(each.end)}
            | {"subject": each.key[1], **self._whose(each.key)}
            | _filled({"cut_off": each.cut_off})
            for each in history.delays
        ]
        has_ended = not any(each.turn for each in history.positions.values() if not each.is_shared)
        document = {
            "rulebook": rulebook,
            "title": f"{subject}, as on record in the store {identity and identity.store_id}",
            "subject": subject,
            "parameters": self._parameters,
            "events": [self._entry(*each) for each in enumerate(history.happenings, 1)],
            "outages": outages,
            "until": None if has_ended else self._time(history.until),
            "expect_for": subject,
        }
        return _filled(document) | {"expect": list(self._expected())}

    def _entry(self, number: int, happening: Happening) -> dict[str, Any]:
        record = happening.record
        entry = {"at": self._time(happening.at), **self._whose(happening.key)}
        if happening.act:
            return entry | happening.act.model_dump(exclude_defaults=True)
        event = written_event(
            self._store, record, f"{number}-{record.kind}", self._before.get(record.id)
        )
        if event.raw:
            raise BadInput(
                f"{record.rulebook} cannot write the files of event {record.id} ({record.kind}) "
                "out again: its rulebook needs `inputs`, a StoredInputs with `as_written`"
            )
        for path, content in event.files().items():
            (self._folder / path).parent.mkdir(parents=True, exist_ok=True)
            (self._folder / path).write_bytes(content)
        known = self._on_record(happening).model_dump(mode="json", exclude_defaults=True)
        return entry | {"event": record.kind, **event.fields} | _filled({"on_record": known})

    def _on_record(self, happening: Happening) -> OnRecord:
        """The files that drew a warning are gone, so a held event brings its warnings with it."""
        body, log = Received.of(happening.record).body, self._history.positions[happening.key].log
        known = OnRecord(parameters={} if self._parameters else body.overrides)
        for number, hold in log.holds.items():
            if log.events[number] == happening.record:
                known.account = body.origin.account if body.origin else None
                known.warnings = [*body.warnings, *action_of(hold).warnings]
        return known

    def _expected(self) -> Iterator[dict[str, Any]]:
        records = self._history.positions[self._key].log.records
        # On a real clock, a notice goes out some seconds after its decision was begun.
        slow = {
            each.instant
            for each in records
            if each.type == "decision"
            and _began(each).replace(microsecond=0) != each.instant.replace(microsecond=0)
        }
        notices = self._store.notices([each for each in records if each.type == "notice"])
        for notice in notices:
            left_out = {"id", "rulebook", "subject", "title", "text", *id_fields(notice)}
            left_out |= {"superseded_by"} if notice.superseded_by else set()
            left_out |= {"at"} if notice.at in slow else set()
            said = notice.to_json(self._zone).items()
            yield without_wording({name: value for name, value in said if name not in left_out})

    def _whose(self, key: SubjectKey) -> dict[str, str]:
        if key[0] != self._key[0]:
            return {"in_rulebook": key[0], "subject": key[1]}
        return {} if key == self._key else {"subject": key[1]}

    def _time(self, instant: datetime) -> str:
        return instant.astimezone(self._zone).isoformat()


def _events_before(history: History) -> Iterator[tuple[int, Record]]:
    """The event before each event, by id, where that one counted and was never taken back."""
    for position in history.positions.values():
        log = position.log
        idle = {each.basis.events for each in position.decisions.values() if each.set_aside}
        for number, event in log.events.items():
            # A void decides the earlier events again, and may set any of them aside.
            if number > 1 and number - 1 not in idle and not log.voided:
                yield event.id, log.events[number - 1]


def _began(decision: Record) -> datetime:
    """A replay announces a shared event at the instant of its receipt."""
    body = decision_of(decision)
    return body.cause.at if decision.subject == SHARED_SUBJECT else body.now


def _filled(document: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in document.items() if value}
