from pathlib import Path

import pytest

from tests.support.desk import CASES, local
from workflow.errors import BadInput
from workflow.replay import read_submissions, replay
from workflow.store import Store

SCENARIO = CASES / "slip-held-and-voided.yaml"


def changed(old, new, folder):
    text = SCENARIO.read_text().replace("case: ring", f"case: '{CASES / 'ring'}'")
    assert old in text
    path = Path(folder, "changed.yaml")
    path.write_text(text.replace(old, new))
    return path


def test_a_replay_that_is_carried_on_approves_and_voids_only_once():
    with Store() as store:
        replay(SCENARIO, store, until=local("2006-07-11 14:07"))
        assert replay(SCENARIO, store).differences == []


def test_a_warning_that_is_missing_or_not_expected_is_a_difference(tmp_path):
    missing, unexpected = replay(changed("[far_date]", "[cut_short]", tmp_path)).differences
    assert "expected the warning cut_short" in missing
    assert "unexpected warning far_date: Trading day 2006-06-10 is 30 days" in unexpected


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("number: 3", "number: 2", "entry 2 of this file is not an event"),
        ("number: 3", "number: 7", "event 7 of this file is not on record by then"),
        ("number: 3", "numbre: 3", "event 4: unknown field 'numbre'"),
        ("command: approve", "command: aprove", "event 2: command: Input should be 'approve'"),
    ],
)
def test_a_mistake_in_an_approval_or_a_void_is_named(tmp_path, old, new, message):
    with pytest.raises(BadInput, match=message):
        replay(changed(old, new, tmp_path))


def test_an_event_file_cannot_approve(tmp_path):
    path = tmp_path / "events.yaml"
    path.write_text("rulebook: nz-electricity\nevents:\n- {command: approve, reason: why not}\n")
    with pytest.raises(BadInput, match="use priceclock approve"):
        read_submissions(path)
