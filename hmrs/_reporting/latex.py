"""Tables in booktabs' style that fit a paper without being scaled.

Long text is wrapped. If a table is still too wide, a column with only one value moves to the
caption. What is then too wide or too long is split into several floats. All lengths are in points.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from math import ceil
from string import ascii_uppercase

from hmrs._escaping import for_latex
from hmrs._plotting import COLUMN_WIDTH, PAGE_WIDTH

_POINTS_PER_INCH = 72
_PADDING = 3
# A float cannot break across pages. This many lines leave room for a long caption.
_PAGE_LINES = 45
# A judgement: three columns of prose fit side by side.
_WIDEST_TEXT = 130
_NUMBER = re.compile(r"-?[\d.,]+( ± [\d.]+)?%?( \(.*\))?|n/a|not run|")
_INTERVAL = re.compile(r"(?<=\d) ± ([\d.]+)")
# Characters of like width in 8-point Computer Modern, which is wider than Times.
_CHARACTER_WIDTHS = {
    **dict.fromkeys(ascii_uppercase + "w=+±<>&", 6.4),
    **dict.fromkeys("mMW%", 7.8),
    **dict.fromkeys("bdhnpuS", 4.75),
    **dict.fromkeys("()[]rstI", 3.35),
    **dict.fromkeys(" -fj", 2.85),
    **dict.fromkeys(".,:;'il", 2.4),
}
_USUAL_WIDTH = 4.3
# Widths relative to those of plain text.
_SUBSCRIPT, _BOLD = 0.9, 1.1


@dataclass
class _Column:
    heading: str
    cells: list[str]
    bold_rows: set[int]

    def __post_init__(self) -> None:
        self.is_numeric = all(map(_NUMBER.fullmatch, self.cells))
        self.is_constant = len(set(self.cells)) == 1
        self.cell_widths = [
            _width(cell) * (_BOLD if row in self.bold_rows else 1)
            for row, cell in enumerate(self.cells)
        ]
        # A heading wraps rather than widen its column, but no word can be broken.
        texts = [self.heading] if self.is_numeric else [self.heading, *set(self.cells)]
        longest_word = max((_width(word) for text in texts for word in text.split()), default=0)
        widest_cell = min(max(self.cell_widths, default=0), _WIDEST_TEXT)
        self.width = ceil(max(widest_cell, longest_word, _width(self.heading) / 3))

    def line_count(self, row: int) -> int:
        if self.cell_widths[row] <= self.width:
            return 1
        # A ragged margin wastes part of each line.
        return ceil(1.15 * self.cell_widths[row] / self.width)

    def head(self) -> str:
        text = for_latex(self.heading)
        return self._wrapped(text, "b") if _width(self.heading) > self.width else text

    def cell(self, row: int) -> str:
        text = for_latex(self.cells[row])
        if self.is_numeric:
            text = re.sub(r" \$\\pm\$ ([\d.]+)", r"$_{\\pm\1}$", text)
            text = re.sub(r"^-", "$-$", text)
        if row in self.bold_rows:
            text = rf"\textbf{{{text}}}"
        return self._wrapped(text, "t") if self.line_count(row) > 1 else text

    def _wrapped(self, text: str, anchor: str) -> str:
        alignment = r"\raggedleft" if self.is_numeric else r"\raggedright"
        return rf"\parbox[{anchor}]{{{self.width}pt}}{{{alignment}\strut {text}\strut}}"


def latex_table(
    title: str,
    note: str,
    headings: Sequence[str],
    rows: Sequence[Sequence[str]],
    bold: Collection[tuple[int, int]],
    label_columns: int,
) -> str:
    """Return LaTeX floats that hold every cell. Each repeats the first `label_columns` columns."""
    columns = [
        _Column(heading, [row[j] for row in rows], {i for i, column in bold if column == j})
        for j, heading in enumerate(headings)
    ]
    lines = [r"% Needs \usepackage{booktabs}."]
    caption = f"{title}. {note}".strip()
    labels, others = columns[:label_columns], columns[label_columns:]
    if len(rows) > 1 and not _fits(columns, PAGE_WIDTH):
        for column in others:
            if column.is_constant and column.cells[0]:
                caption += f" {column.heading}: {column.cells[0]} in every row."
        others = [column for column in others if not column.is_constant]
    for part in _side_by_side(labels, others):
        for page in _pages(part, len(rows)):
            lines += _float(caption, part, page)
            caption = f"{title}, continued."
    return "\n".join(lines) + "\n"


def _width(text: str) -> float:
    """Estimate the width of text, with an interval set as a subscript."""
    if text.startswith("-"):
        # A minus sign is as wide as a plus.
        text = "+" + text[1:]
    interval = _INTERVAL.search(text)
    if interval:
        rest = text[: interval.start()] + text[interval.end() :]
        return _width(rest) + _SUBSCRIPT * _width(f"±{interval[1]}")
    return sum(_CHARACTER_WIDTHS.get(character, _USUAL_WIDTH) for character in text)


def _fits(columns: list[_Column], inches: float) -> bool:
    gaps = 2 * _PADDING * (len(columns) - 1)
    return sum(column.width for column in columns) + gaps <= inches * _POINTS_PER_INCH


def _side_by_side(labels: list[_Column], others: list[_Column]) -> Iterator[list[_Column]]:
    part = list(labels)
    for column in others:
        if len(part) > len(labels) and not _fits([*part, column], PAGE_WIDTH):
            yield part
            part = list(labels)
        part.append(column)
    yield part


def _pages(columns: list[_Column], row_count: int) -> Iterator[range]:
    start, used = 0, 0
    for row in range(row_count):
        height = max(column.line_count(row) for column in columns)
        if used and used + height > _PAGE_LINES:
            yield range(start, row)
            start, used = row, 0
        used += height
    yield range(start, row_count)


def _float(caption: str, columns: list[_Column], rows: range) -> list[str]:
    # The starred float spans both columns of a page, and is an ordinary one where there is one.
    environment = "table" if _fits(columns, COLUMN_WIDTH) else "table*"
    alignments = "".join("r" if column.is_numeric else "l" for column in columns)
    return [
        rf"\begin{{{environment}}}",
        rf"\caption{{{for_latex(caption)}}}\smallskip",
        rf"\centering\fontsize{{8}}{{9.5}}\selectfont\setlength{{\tabcolsep}}{{{_PADDING}pt}}",
        rf"\begin{{tabular}}{{@{{}}{alignments}@{{}}}}",
        r"\toprule",
        " & ".join(column.head() for column in columns) + r" \\",
        r"\midrule",
        *(" & ".join(column.cell(row) for column in columns) + r" \\" for row in rows),
        r"\bottomrule",
        r"\end{tabular}",
        rf"\end{{{environment}}}",
    ]
