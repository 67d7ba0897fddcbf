"""Loss curves: straight segments that stand in for a branch's quadratic losses."""

from itertools import pairwise
from typing import NamedTuple


class LossCurve(NamedTuple):
    ends: tuple[float, ...]
    """Where each segment ends, as a share of the branch's capacity."""
    coefficients: tuple[float, ...]
    """Each segment loses its coefficient × resistance × capacity for each MW that it carries."""

    @property
    def widths(self) -> list[float]:
        return [high - low for low, high in pairwise((0, *self.ends))]


_THREE = (0.3101, 0.6899, 1)
_SIX = (0.14495, 0.32247, 0.5, 0.67753, 0.85505, 1)

LOSSLESS = LossCurve((1,), (0,))

CURVES = {
    0: LOSSLESS,
    1: LossCurve((1,), (0.01,)),
    3: LossCurve(_THREE, (0.00232575, 0.01, 0.01767425)),
    6: LossCurve(_SIX, (0.001087125, 0.0046742, 0.0082247, 0.0117753, 0.0153258, 0.018912875)),
}
"""SPD's curves, by their number of segments."""

ROUNDED_CURVES = {
    0: LOSSLESS,
    3: LossCurve(_THREE, (0.002326, 0.01, 0.01767)),
    6: LossCurve(_SIX, (0.001087, 0.00467, 0.00822, 0.011775, 0.015326, 0.018913)),
}
"""The same curves to fewer figures. The 2006 model's published prices rest on these."""
