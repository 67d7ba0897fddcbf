"""Each plant's netback by trading period, as SVG."""

import math
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import cycle

from rules.nz_gas.documents.layout import escape
from rules.nz_gas.market import Period
from rules.nz_gas.pricing.netback import Netbacks

DESCRIPTION = "Each plant's netback by trading period, in dollars a gigajoule"

_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM = 880, 60, 650, 30, 330
_LEGEND_ROW = 22
_MOST_LABELS, _MOST_DOTS = 9, 60
# Okabe and Ito's colours, which readers with colour blindness can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_LEVEL_DASHES = ("8 4", "2 3")


def netback_chart(netbacks: Netbacks, levels: Mapping[str, Decimal]) -> str:
    """`levels` are prices to draw across the chart, such as the floor."""
    rows = netbacks.periods
    values = [value for row in rows for value in row.netbacks.values()]
    ticks = _ticks([0, *map(float, [*values, *levels.values()])])
    xs = [_LEFT + (_RIGHT - _LEFT) * (at + 0.5) / len(rows) for at in range(len(rows))]

    def y(value: float | Decimal) -> float:
        return _BOTTOM - (_BOTTOM - _TOP) * (float(value) - ticks[0]) / (ticks[-1] - ticks[0])

    parts = [_text(_LEFT - 8, _TOP - 14, "$/GJ", "end")]
    for tick in ticks:
        parts.append(_line(_LEFT, _RIGHT, y(tick), f'stroke="{"#e4e8ec" if tick else "#57606a"}"'))
        parts.append(_text(_LEFT - 8, y(tick) + 4, f"{tick:,g}", "end"))
    parts += _time_axis([Period(row.day, row.period) for row in rows], xs)
    legend = []
    for number, (plant, average) in enumerate(netbacks.means.items()):
        colour = _COLOURS[number % len(_COLOURS)]
        pen = _pen(colour, "5 3" if number >= len(_COLOURS) else "none")
        points = [(x, y(row.netbacks[plant])) for x, row in zip(xs, rows, strict=True)]
        path = " ".join(f"{across:.1f},{down:.1f}" for across, down in points)
        parts.append(f'<polyline points="{path}" fill="none" {pen}/>')
        if len(points) <= _MOST_DOTS:
            parts += [
                f'<circle cx="{a:.1f}" cy="{b:.1f}" r="3" fill="{colour}"/>' for a, b in points
            ]
        legend.append((f"{plant[:17] + '…' if len(plant) > 18 else plant}, mean {average}", pen))
    for (name, level), dashes in zip(levels.items(), cycle(_LEVEL_DASHES)):
        parts.append(_line(_LEFT, _RIGHT, y(level), pen := _pen("#1b1f23", dashes)))
        legend.append((f"{name}, {level}", pen))
    for number, (label, pen) in enumerate(legend):
        down = _TOP + number * _LEGEND_ROW
        parts += [_line(_RIGHT + 14, _RIGHT + 38, down, pen), _text(_RIGHT + 44, down + 4, label)]
    height = max(_BOTTOM + 62, _TOP + len(legend) * _LEGEND_ROW)
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {height}" '
            f'width="{_WIDTH}" role="img" font-family="system-ui, sans-serif" font-size="12">',
            f"<title>{escape(DESCRIPTION)}</title>",
            '<rect width="100%" height="100%" fill="#fff"/>',
            *parts,
            "</svg>\n",
        ]
    )


def _ticks(values: Sequence[float]) -> list[float]:
    """Round numbers that span the values.

    >>> _ticks([0, 16.69])
    [0, 5, 10, 15, 20]
    """
    low, high = min(values), max(*values, 1)
    rough = (high - low) / 6
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    return [step * n for n in range(math.floor(low / step), math.ceil(high / step) + 1)]


def _time_axis(periods: Sequence[Period], xs: Sequence[float]) -> Iterator[str]:
    every, day = math.ceil(len(periods) / _MOST_LABELS), None
    for period, x in zip(periods[::every], xs[::every], strict=True):
        yield _text(x, _BOTTOM + 18, f"{period.start:%H:%M}", "middle")
        if day != (day := period.day):
            yield _text(x, _BOTTOM + 33, f"{day.day} {day:%b}", "middle")
    yield _text((_LEFT + _RIGHT) / 2, _BOTTOM + 52, "Start of trading period", "middle")


def _pen(colour: str, dashes: str) -> str:
    return f'stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}"'


def _line(left: float, right: float, down: float, pen: str) -> str:
    return f'<line x1="{left}" x2="{right}" y1="{down:.1f}" y2="{down:.1f}" {pen}/>'


def _text(x: float, y: float, text: str, anchor: str = "start") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(text)}</text>'
