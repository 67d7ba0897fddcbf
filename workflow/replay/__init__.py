"""Replaying a timeline on a frozen clock."""

from workflow.replay.player import Replay, replay
from workflow.replay.scenario import Scenario, read_scenario, read_submissions

__all__ = ["Replay", "Scenario", "read_scenario", "read_submissions", "replay"]
