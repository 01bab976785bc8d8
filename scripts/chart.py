#!/usr/bin/env python3
"""Draws docs/images/performance.svg from the table of ratios in docs/performance.md."""

from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

DOCS: Path = Path(__file__).resolve().parent.parent / "docs"
HEADER: str = "| Scene | Nodes |"
COLUMNS: tuple[str, ...] = ("One thread", "Two threads")
TITLE: str = "Our frame time with a shear on every node, as a share of Bevy's best with none"

WIDTH: int = 720
LEFT: int = 250
TOP: int = 48
FULL_BAR: int = 250
ROW: int = 20
GAP: int = 12


@dataclass(frozen=True)
class Row:
    scene: str
    threads: str
    ratio: float


def read_rows() -> list[Row]:
    manual: str = (DOCS / "performance.md").read_text(encoding="utf-8")
    lines: list[str] = manual[manual.index(HEADER) :].splitlines()
    table: list[list[str]] = [
        [cell.strip() for cell in line.split("|")[1:-1]] for line in takewhile(bool, lines)
    ]
    return [
        Row(cells[0].strip("`"), column.lower(), float(cells[table[0].index(column)]))
        for cells in table[2:]
        for column in COLUMNS
    ]


def text(x: float, y: float, words: str, style: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {style}>{words}</text>'


def bar(y: int, ratio: float, colour: str) -> str:
    return f'<rect x="{LEFT}" y="{y}" width="{ratio * FULL_BAR:.1f}" height="{ROW - 4}" fill="{colour}"/>'


def draw(rows: list[Row]) -> str:
    marks: list[str] = [text(16, 26, TITLE, 'font-size="15" font-weight="bold"')]
    y: int = TOP
    for index, row in enumerate(rows):
        if index == 0 or row.scene != rows[index - 1].scene:
            y += GAP
            marks.append(text(16, y + 12, row.scene, 'font-weight="bold"'))
        marks += [
            text(LEFT - 8, y + 12, row.threads, 'text-anchor="end"'),
            bar(y, 1.0, "#e4e7eb"),
            bar(y, row.ratio, "#2479c2"),
            text(LEFT + row.ratio * FULL_BAR + 6, y + 12, f"{row.ratio:.2f}"),
        ]
        y += ROW
    marks.append(text(LEFT + FULL_BAR, TOP + 6, "Bevy = 1", 'text-anchor="end"'))
    opening: str = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{y + GAP}" '
        'font-family="sans-serif" font-size="13" fill="#1f2933">'
    )
    return "\n".join([opening, '<rect width="100%" height="100%" fill="#fff"/>', *marks, "</svg>\n"])


if __name__ == "__main__":
    (DOCS / "images" / "performance.svg").write_text(draw(read_rows()), encoding="utf-8")
