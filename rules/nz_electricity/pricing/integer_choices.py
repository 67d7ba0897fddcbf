"""The cheapest direction and loss segments for some corridors, as a mixed-integer programme."""

from rules.grid.linear import Bounds, Draft, Floats
from rules.grid.solver import INTEGER, Solver
from rules.nz_electricity.pricing.corridors import Choice, Choices, Way
from rules.nz_electricity.pricing.programme import Programme

# A binary can close only a column that has an end.
GREATEST_OVERLOAD_MW = 1e4


def best_choices(programme: Programme, bounds: Bounds, known: Choices) -> Choices:
    """Choices for the same corridors as those known, and no dearer."""
    draft = programme.draft.copy()
    draft.set_bounds(bounds)
    binaries = {}
    start: dict[int, bool] = {}
    for number, choice in sorted(known.items()):
        corridor = programme.corridors.all[number]
        is_open = [draft.binary(), draft.binary()]
        draft.row({is_open[half]: 1.0 for half in (0, 1) if corridor[half]}, 1.0, 1.0)
        is_full = [
            [_fill_in_order(draft, way, is_open[half], bounds.upper) for way in corridor[half]]
            for half in (0, 1)
        ]
        binaries[number] = is_open, is_full
        start |= {gate: False for ways in is_full for way in ways for gate in way}
        start |= {gate: half == choice.direction for half, gate in enumerate(is_open)}
        for way, segment in zip(is_full[choice.direction], choice.segments, strict=True):
            start |= dict.fromkeys(way[:segment], True)

    solver = Solver()
    solver.load(draft.matrix(), draft.bounds(), INTEGER)
    solver.suggest(start)
    is_set = solver.solve().values > 0.5
    choices = {}
    for number, (is_open, is_full) in binaries.items():
        half = int(bool(is_full[1] and is_set[is_open[1]]))
        choices[number] = Choice(half, tuple(int(is_set[way].sum()) for way in is_full[half]))
    return choices


def _fill_in_order(draft: Draft, way: Way, gate: int, widths: Floats) -> list[int]:
    """Open each segment only once the one before is full. Gives the binaries that say so."""
    is_full = []
    for column in way.segments:
        draft.row({column: 1.0, gate: -widths[column]}, upper=0.0)
        if column != way.segments[-1]:
            gate = draft.binary()
            draft.row({column: 1.0, gate: -widths[column]}, lower=0.0)
            is_full.append(gate)
    for column in way.overloads:
        draft.row({column: 1.0, gate: -GREATEST_OVERLOAD_MW}, upper=0.0)
    return is_full
