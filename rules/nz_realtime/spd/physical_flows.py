"""Keeping flows physical where a negative price would pay the programme to waste power.

SPD lets power run only one way on a branch, and holds HVDC losses to their curves. Unlike the
2006 model, it lets an AC branch put all its flow in its last and lossiest segment.
"""

from collections.abc import Iterator

import numpy as np

from rules.grid.choices import Choice, Hold, Option, held_at_zero
from rules.grid.linear import NEGLIGIBLE_MW, NEGLIGIBLE_PRICE, Draft, Floats, sums, total
from rules.grid.network import Flows
from rules.nz_realtime.spd.network import Network
from rules.nz_realtime.spd.rows import ISLANDS

# These choices move the cost far more than those of reserve sharing, so they are settled first.
FLOW_STAGE = -1


def wastes_power(network: Network, flows: Flows, values: Floats, bus_prices: Floats) -> bool:
    """Whether a solution runs power both ways on a line, or could gain from more losses."""
    mw = values[: len(flows.piece_line)]
    in_use = (mw > NEGLIGIBLE_MW) & (flows.piece_loss > 0)
    if (bus_prices[flows.piece_receiver[in_use]] < -NEGLIGIBLE_PRICE).any():
        return True
    net = flows.net_mw(values)
    gross = sums(flows.piece_line, np.abs(mw), len(net))
    sent = [net[network.poles(island)].sum() for island in ISLANDS]
    return bool((gross - np.abs(net) > NEGLIGIBLE_MW).any() or min(sent) > NEGLIGIBLE_MW)


def add_flow_choices(draft: Draft, network: Network, flows: Flows) -> Iterator[Choice]:
    for number, line in enumerate(network.lines):
        forward, backward, overloads = flows.parts(number)
        if not line.is_ac:
            yield from _fill_in_order(draft, line.name, forward)
        elif forward:
            draft.about("branch", line.name)
            draft.set_upper(forward[-1], line.forward_mw)
            draft.set_upper(backward[-1], line.backward_mw)
            # Only one direction is used, so the two can share one limit. That helps the search.
            shared = dict.fromkeys(backward, line.forward_mw / line.backward_mw)
            draft.row(total(forward) | shared, upper=line.forward_mw)
            options = [
                Option("forward", held_at_zero(*backward, *overloads[1:])),
                Option("backward", held_at_zero(*forward, *overloads[:1])),
            ]
            yield Choice(f"the direction of {line.name}", options, FLOW_STAGE)
    idle = [
        Option(f"none from {island}", held_at_zero(*(p for n in poles for p in flows.pieces(n))))
        for island in ISLANDS
        if (poles := network.poles(island))
    ]
    if len(idle) == len(ISLANDS):
        yield Choice("the direction of the HVDC link", idle, FLOW_STAGE)


def _fill_in_order(draft: Draft, name: str, segments: list[int]) -> Iterator[Choice]:
    full = [Hold(column, lower=draft.upper(column)) for column in segments]
    for count in range(1, len(segments)):
        options = [Option("below", held_at_zero(*segments[count:])), Option("above", full[:count])]
        yield Choice(f"{name}, against the end of loss segment {count}", options, FLOW_STAGE)
