"""Turning a stored subject into a scenario, and proving that it plays as the subject did."""

import shutil
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from workflow.errors import BadInput
from workflow.replay.history import history_of
from workflow.replay.player import replay
from workflow.replay.scenario import read_scenario
from workflow.replay.sources import notices_read, states_read
from workflow.replay.writing import SCENARIO_FILE, write_scenario
from workflow.store import Store
from workflow.store.store import SubjectKey
from workflow.warnings import collecting


class Exported(NamedTuple):
    path: Path
    events: int
    notices: int
    others: list[SubjectKey]
    """The subjects that came with it, because of what it read from them."""
    differences: list[str]
    """Each way in which a replay departs from the record. Empty if the scenario passes."""


def export_scenario(store: Store, key: SubjectKey, folder: Path) -> Exported:
    """Write `folder/scenario.yaml` and its inputs. The folder must be new or empty.

    Every day looks at its neighbours for slips, and they at theirs, so all that a subject has read
    can be the whole store. The subjects whose notices it used always come with it. Those whose
    states it read are added a ring at a time, for as long as that mends the replay.
    """
    # A table left over from something else would be read as part of a case.
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise BadInput(f"{folder} is not an empty folder: name a new one")
    up_to = store.position(*key).log.records[-1].id
    attempts: list[Exported] = []
    with TemporaryDirectory(prefix="priceclock-scenario-") as drafts:
        for number, keys in enumerate(_rings(store, key, up_to)):
            attempt = _attempt(store, key, keys, up_to, Path(drafts, str(number)))
            if attempts and attempt.differences == attempts[-1].differences:
                break
            attempts.append(attempt)
            if not attempt.differences:
                break
        best = min(attempts, key=lambda each: len(each.differences))
        shutil.copytree(best.path.parent, folder, dirs_exist_ok=True)
    return best._replace(path=folder / SCENARIO_FILE)


def _rings(store: Store, key: SubjectKey, up_to: int) -> Iterator[set[SubjectKey]]:
    """Ever larger sets of subjects, each with every subject whose notices its members used."""
    keys: set[SubjectKey] = set()
    new = {key}
    while new:
        ring = []
        while new:
            keys |= new
            positions = [store.position(*each, up_to) for each in new]
            ring += positions
            new = {read for each in positions for read in notices_read(store, each)} - keys
        yield set(keys)
        new = {read for each in ring for read in states_read(store, each)} - keys


def _attempt(
    store: Store, key: SubjectKey, keys: set[SubjectKey], up_to: int, folder: Path
) -> Exported:
    history = history_of(store, keys, up_to, with_unused_changes=False)
    folder.mkdir()
    path = write_scenario(store, key, history, folder)
    with collecting(), Store() as empty:
        scenario = read_scenario(path)
        try:
            differences = replay(scenario, empty).differences
        except BadInput as refusal:
            differences = [str(refusal)]
    return Exported(
        path,
        len(scenario.events),
        len(scenario.expect or ()),
        sorted(keys - {key}),
        [each.replace(f"{path}, ", "") for each in differences],
    )
