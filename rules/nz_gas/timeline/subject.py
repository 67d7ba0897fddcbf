"""One contingency during one decision. The kit's own timeline is all that it needs."""

from rules.nz_gas.timeline.state import Contingency
from workflow.rulebook import Move, Timeline

GasTimeline = Timeline[Contingency]
GasMove = Move[GasTimeline]
