"""The ratios of a race as a bar chart."""

import math
from html import escape

LEFT, TOP, ROW, DECADE = 270, 54, 18, 170
COLOURS = ["#4c78a8", "#e1812c", "#3a923a", "#9372b2", "#c03d3e"]


def x_of(ratio: float) -> float:
    return round(LEFT + DECADE * math.log10(ratio), 1)


def svg(rows: list[tuple[str, str, float]]) -> str:
    """Each row is a kind, a name and a ratio. The scale is logarithmic, and bars start at 1."""
    largest = max(ratio for _, _, ratio in rows)
    width, bottom = max(x_of(largest) + 60, 620), TOP + ROW * len(rows)
    kinds = list(dict.fromkeys(kind for kind, _, _ in rows))
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{bottom + 10}" '
        'font-family="sans-serif" font-size="12" fill="#222">',
        '<rect width="100%" height="100%" fill="white"/>',
        '<text x="10" y="20" font-size="14">'
        "kleene grep: times as fast as the best of ripgrep, ugrep and GNU grep</text>",
    ]
    for tick in (tick for tick in (1, 3, 10, 30, 100, 300) if tick <= largest):
        parts.append(f'<path d="M{x_of(tick)} {TOP - 4}V{bottom}" stroke="#ddd"/>')
        parts.append(f'<text x="{x_of(tick)}" y="{TOP - 9}" text-anchor="middle">{tick}</text>')
    for index, (kind, name, ratio) in enumerate(rows):
        top, colour = TOP + ROW * index, COLOURS[kinds.index(kind) % len(COLOURS)]
        left, right = sorted([LEFT, x_of(ratio)])
        if index == 0 or rows[index - 1][0] != kind:
            parts.append(f'<text x="10" y="{top + 11}" fill="{colour}">{escape(kind)}</text>')
        parts += [
            f'<text x="{LEFT - 14}" y="{top + 11}" text-anchor="end">{escape(name)}</text>',
            f'<path d="M{left} {top + 7}H{right}" stroke="{colour}" stroke-width="13"/>',
            f'<text x="{right + 5}" y="{top + 11}">{ratio:.1f}</text>',
        ]
    return "\n".join([*parts, "</svg>\n"])
