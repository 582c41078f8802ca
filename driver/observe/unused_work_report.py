"""Shows speculation as tables with a plot of blocks, as JSON, and as a page of plots."""

from __future__ import annotations

import json
from bisect import bisect_right
from html import escape

from mlc.observe.unused_work import INPUT, OUTPUT, Flow

_BLOCKS = " ▁▂▃▄▅▆▇█"
_PLOT_COLUMNS, _PLOT_ROWS = 64, 6
_ROWS_OVER_TIME = 8
_SAMPLES = 400  # of a line on the page
_WIDTH, _HEIGHT, _MARGIN = 440, 150, 52
_MILLISECOND = 1e6
_HEADING = ["process", "label", "channel", "produced", "used", "unused", "at most"]
_STYLE = """:root { color-scheme: light dark; --made: #c4611a; --used: #2f6fb8; }
body { font: 14px/1.4 system-ui, sans-serif; margin: 24px; }
table { border-collapse: collapse; } th, td { padding: 2px 12px; text-align: right; border-bottom: 1px solid #8884; }
tr > :nth-child(2), tr > :nth-child(3) { text-align: left; }
figure { display: inline-block; margin: 12px 24px 12px 0; } figcaption { font-weight: 600; }
svg { max-width: 100%; } text { fill: currentColor; font-size: 11px; } path { fill: none; stroke-width: 2; }
.axis { stroke: #888; stroke-width: 1; } .produced { stroke: var(--made); color: var(--made); }
.used { stroke: var(--used); color: var(--used); stroke-dasharray: 5 2; }
.unused { fill: var(--made); opacity: .15; }"""


def _moments(flows: list[Flow], count: int) -> list[int]:
    """Evenly spread, and the last is the end."""
    end = max(max(flow.last_time() for flow in flows), 1)
    return [end * step // count for step in range(1, count + 1)]


def _count(times: list[int] | None) -> str:
    return "?" if times is None else f"{len(times):,}"


def _row(flow: Flow) -> list[str]:
    is_paired = flow.produced is not None and flow.used is not None
    unused = [f"{each:,}" if is_paired else "?" for each in (flow.unused_at(flow.last_time()), flow.most_unused())]
    return [str(flow.process), flow.label, flow.direction, _count(flow.produced), _count(flow.used), *unused]


def _total(flows: list[Flow], direction: str) -> Flow:
    """Of those that were observed from both sides."""
    paired = [each for each in flows if each.direction == direction and None not in (each.produced, each.used)]
    produced = sorted(time for each in paired for time in each.produced or ())
    return Flow(0, direction, "all", produced, sorted(time for each in paired for time in each.used or ()))


def _table(rows: list[list[str]], left: tuple[int, ...] = ()) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        "  ".join(cell.ljust(widths[n]) if n in left else cell.rjust(widths[n]) for n, cell in enumerate(row))
        for row in rows
    ]
    return "".join(f"{line.rstrip()}\n" for line in lines)


def _milliseconds(time: int) -> str:
    return f"{time / _MILLISECOND:,.{2 if time < 100 * _MILLISECOND else 0}f}"


def _blocks(total: Flow, moments: list[int]) -> str:
    """Each column is the most that was unused during its span, so that no peak is missed."""
    heights, produced = [], total.produced or []
    for since, until in zip([-1, *moments], moments, strict=False):
        within = produced[bisect_right(produced, since) : bisect_right(produced, until)]
        heights.append(max(map(total.unused_at, [max(since, 0), *within])))
    top, steps = max(*heights, 1), len(_BLOCKS) - 1
    levels = [-(-height * _PLOT_ROWS * steps // top) for height in heights]
    lines = [f"\nUnused {total.direction}, of all processes"]
    for row in reversed(range(_PLOT_ROWS)):
        blocks = "".join(_BLOCKS[max(0, min(level - row * steps, steps))] for level in levels)
        lines.append(f"{f'{top:,}' if row == _PLOT_ROWS - 1 else '':>9} │{blocks}".rstrip())
    lines += f"{0:>9} └{'─' * len(levels)}", f"{'0':>12}{f'{_milliseconds(moments[-1])} ms':>{len(levels) - 1}}"
    return "\n".join(lines) + "\n"


def as_text(flows: list[Flow]) -> str:
    text = _table([_HEADING, *map(_row, flows)], left=(1, 2))
    totals = [_total(flows, direction) for direction in (INPUT, OUTPUT)]
    if any(total.produced for total in totals):
        rows = [["by ms", "input produced", "used", "output produced", "used"]]
        for moment in _moments(flows, _ROWS_OVER_TIME):
            counts = [bisect_right(times or [], moment) for each in totals for times in (each.produced, each.used)]
            rows.append([_milliseconds(moment), *(f"{count:,}" for count in counts)])
        text += "\n" + _table(rows) + "".join(_blocks(total, _moments(flows, _PLOT_COLUMNS)) for total in totals)
    if any(None in (flow.produced, flow.used) for flow in flows):
        text += "\n? marks a side that was not observed: use both Eden.processObs and Eden.instProcessObs.\n"
    return text


def as_json(flows: list[Flow], warnings: list[str]) -> str:
    def side(times: list[int] | None) -> object:
        return None if times is None else {"count": len(times), "nanoseconds": times}

    rows = [
        {"process": each.process, "label": each.label, "channel": each.direction}
        | {"produced": side(each.produced), "used": side(each.used)}
        for each in flows
    ]
    return json.dumps({"flows": rows, "warnings": warnings}) + "\n"


def _figure(flow: Flow, title: str, moments: list[int]) -> str:
    top = max(len(flow.produced or ()), len(flow.used or ()), 1)
    right, bottom = _MARGIN + _WIDTH, 10 + _HEIGHT

    def points(times: list[int]) -> list[str]:
        heights = [bottom - _HEIGHT * bisect_right(times, moment) / top for moment in moments]
        xs = [_MARGIN + _WIDTH * step / len(moments) for step in range(len(moments) + 1)]
        corners = zip(xs[1:], [bottom, *heights], heights, strict=False)
        changes = [f"{x:.1f},{y:.1f}" for x, before, after in corners if before != after for y in (before, after)]
        return [f"{_MARGIN},{bottom}", *changes, f"{right},{heights[-1]:.1f}"]

    sides = {
        name: points(times) for name, times in (("produced", flow.produced), ("used", flow.used)) if times is not None
    }
    shapes = [f'<path class="{name}" d="M{" ".join(line)}"/>' for name, line in sides.items()]
    if len(sides) == 2:
        shapes.insert(0, f'<polygon class="unused" points="{" ".join(sides["produced"] + sides["used"][::-1])}"/>')
    return f"""<figure><figcaption>{escape(title)}</figcaption>
<svg role="img" aria-label="{escape(title)}" width="{right + 4}" viewBox="0 0 {right + 4} {bottom + 20}">
<path class="axis" d="M{_MARGIN},10 V{bottom} H{right}"/>{"".join(shapes)}
<text x="{_MARGIN - 6}" y="14" text-anchor="end">{top:,}</text>
<text x="{_MARGIN - 6}" y="{bottom + 4}" text-anchor="end">0</text>
<text x="{right}" y="{bottom + 15}" text-anchor="end">{_milliseconds(moments[-1])} ms</text></svg></figure>"""


def as_page(flows: list[Flow]) -> str:
    moments = _moments(flows, _SAMPLES)
    rows = ["".join(f"<th>{cell}</th>" for cell in _HEADING)]
    rows += ["".join(f"<td>{escape(cell)}</td>" for cell in _row(flow)) for flow in flows]
    figures = [_figure(_total(flows, each), f"All processes: {each}", moments) for each in (INPUT, OUTPUT)]
    figures = (figures if len(flows) > 2 else []) + [
        _figure(flow, f"Process {flow.process}, {flow.label}: {flow.direction}", moments) for flow in flows
    ]
    pairs = ["".join(figures[first : first + 2]) for first in range(0, len(figures), 2)]
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Speculation</title><style>{_STYLE}</style></head>
<body><h1>Speculation</h1>
<table>{"".join(f"<tr>{row}</tr>" for row in rows)}</table>
<p>Items <b class="produced">produced</b> (solid) and <b class="used">used</b> (dashed), over time. What lies between
them had been computed, and was not yet needed.</p>
{"".join(f"<div>{pair}</div>" for pair in pairs)}
</body></html>
"""
