"""Finding the header and the first row of data among a file's first rows."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import accumulate, islice
from typing import NamedTuple

import numpy as np

from hmrs._notices import Message, Option, joined, refusal
from hmrs._reading.grid import Grid
from hmrs._reading.numbers import is_number, is_text, stated_limit
from hmrs._reading.questions import Question
from hmrs._wording import some_of

from .text import Row

# So that one very long line of numbers does not outvote the table.
_MOST_VOTES = 4
_COMMENT_MARKS = ("#", "!", "^", "//")
_UNIT = re.compile(r"[(\[].*[)\]]|[-%]?|\w{1,4}/\w{1,3}")


class Header(NamedTuple):
    """`names` has "" for a column without one. Rows with fewer than `usual` cells are cut short."""

    names: list[str]
    first_line: int
    usual: int


def find_header(grid: Grid, sample: list[Row]) -> Header:
    """`sample` has no blank rows."""
    header = grid.options.header
    written = {line: [cell.strip() for cell in cells] for line, cells in sample}
    sample = _limits_as_numbers(written, grid.options.limit_words)
    with_numbers = [
        cells for line, cells in sample if line > (header or 0) and any(map(is_number, cells))
    ]
    if header and header not in written:
        raise refusal(
            Option("header", header), " names a line that is empty or beyond the file's end."
        )
    if not with_numbers:
        raise refusal(
            "No row of numbers was found. Check that the file has data below its header, "
            "or name its separator with ",
            Option("delimiter"),
            ".",
        )
    # A row has a vote for each number, so that a preamble of settings does not outvote a table.
    votes: Counter[int] = Counter()
    for cells in reversed(with_numbers):
        votes[len(cells)] += len(list(islice(filter(is_number, cells), _MOST_VOTES)))
    usual = max(votes, key=votes.__getitem__)
    body = [cells for cells in with_numbers if len(cells) == usual][-100:]
    numeric = [
        j
        for j, column in enumerate(zip(*body, strict=True))
        if sum(map(is_number, column)) > sum(map(is_text, column))
    ] or list(range(usual))

    if header is None:
        header = _header_line(sample, numeric, usual)
    names = written.get(header, [])
    above = written.get(header - 1, [])
    if len(above) == len(names) > 0:
        names = _with_groups(names, above)
    below = [(line, cells) for line, cells in sample if line > header]
    starts = [line for line, cells in below if _is_data(cells, numeric, strict=not header)]
    if not starts:
        raise refusal(
            "There are no rows of numbers below the header. Check ", Option("header"), "."
        )
    if grid.options.transpose and header:
        # Rows of words below the header may label the samples.
        starts = [below[0][0]]
    skipped = [line for line, _ in sample if line < starts[0] and line != header]
    if skipped:
        grid.note("preamble", f"Skipped what stands above the data: line {some_of(skipped)}.")
    if not header:
        grid.note(
            "no_header",
            "There is no header, so columns are named by position. See ",
            Option("header"),
            ".",
        )
    return Header(_align(names, body, header), starts[0], usual)


def _limits_as_numbers(rows: dict[int, list[str]], words: set[str]) -> list[Row]:
    """Let cells such as <LOD count as data, except in a first row, where "<18" may be a name."""
    widths, sample = set(), []
    for line, cells in rows.items():
        below = [
            not cell[:1].isdigit() and (stated_limit(cell) is not None or cell.lower() in words)
            for cell in cells
        ]
        if any(below) and (len(cells) in widths or any(map(is_number, cells))):
            cells = ["0.5" if below[j] else cell for j, cell in enumerate(cells)]
        widths.add(len(cells))
        sample.append((line, cells))
    return sample


def _numbers_in(cells: list[str], numeric: list[int]) -> list[str]:
    return [cells[j] for j in numeric if j < len(cells) and is_number(cells[j])]


def _is_data(cells: list[str], numeric: list[int], strict: bool) -> bool:
    if len(cells) <= numeric[-1]:
        return not strict
    if strict:
        return len(_numbers_in(cells, numeric)) > len(numeric) / 2
    return any(cells[j] and not is_text(cells[j]) for j in numeric)


def _header_line(sample: list[Row], numeric: list[int], usual: int) -> int:
    first = next((k for k, (_, c) in enumerate(sample) if _is_data(c, numeric, True)), len(sample))
    # A header names most columns. Titles and notes fill a cell or two.
    full = [
        (line, cells)
        for line, cells in sample[:first]
        if sum(map(bool, cells)) > min(len(numeric) / 2, len(numeric) - 1)
        and (sum(map(bool, cells)) > 1 or len(cells) == usual <= 2)
        and any(map(is_text, cells[1:] or cells))
    ]
    if not full:
        return _header_of_numbers(sample[:first], sample[first:], numeric)

    # A sentence may have more separators than the table has.
    full = [(line, cells) for line, cells in full if not any(cells[usual:])] or full

    def named(cells: list[str]) -> tuple[int, int]:
        """Rank by the columns named, then by distinct names. The first may be a row label's."""
        if all(_UNIT.fullmatch(cell) for cell in cells[1:]):
            return 0, 0
        return sum(map(bool, cells[1:])), len(set(cells))

    most = max(named(cells) for _, cells in full)
    best = [(line, cells) for line, cells in full if named(cells) == most]
    best = [row for row in best if not row[1][0].startswith(_COMMENT_MARKS)] or best
    if len({tuple(cells) for _, cells in best}) > 1:
        choices = [
            Message(Option("header", line), f" ({some_of(cells, 3)})") for line, cells in best[-4:]
        ]
        # A line of units follows its header closely. Otherwise the last line is likelier.
        likeliest = best[0][0] if best[-1][0] - best[0][0] == 1 else best[-1][0]
        raise Question(
            "More than one line could be the header. Use ",
            joined(" or ", choices),
            ".",
            header=likeliest,
        )
    return best[0][0]


def _with_groups(names: list[str], groups: list[str]) -> list[str]:
    """Complete empty and repeated names from the row above, where merged cells leave them."""
    if sum(map(bool, groups)) < 2:
        return names
    spans = accumulate(groups[1:], lambda last, group: group or last, initial=groups[0])
    return [
        f"{span} {name}".strip() if name and names.count(name) > 1 else name or group
        for name, group, span in zip(names, groups, spans, strict=True)
    ]


def _header_of_numbers(above: list[Row], rows: list[Row], numeric: list[int]) -> int:
    """Decide on a first row of numbers: column positions, other labels, or plain data."""
    if not rows:
        return 0
    line, cells = rows[0]
    numbers = _numbers_in(cells, numeric)
    body = [other for _, other in rows[1:] if len(other) == len(cells)]
    positions = numbers == [str(k) for k in range(len(numbers))]
    # Among small counts, 0, 1, 2 may well be a row of data.
    small_counts = len(numbers) < 6 and all(other[j].isdigit() for other in body for j in numeric)
    if positions and not small_counts:
        return line
    if positions or _are_labels(numbers) or _stands_out(cells, body, numeric):
        raise Question(
            f"Line {line} ({some_of(cells, 4)}) could be the header or data. Use ",
            Option("header", line),
            " if it names the columns, or ",
            Option("header", 0),
            " if there is no header.",
            header=line,
        )
    if above and above[-1][0] == line - 1:
        raise Question(
            f"Line {line - 1} ({some_of(above[-1][1], 4)}) has fewer names than the rows have "
            "cells. Use ",
            Option("header", 0),
            " if it is a title, or else check ",
            Option("delimiter"),
            ".",
            header=0,
        )
    return 0


def _plain_values(cells: Iterable[str]) -> list[float]:
    return [float(cell) for cell in cells if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", cell)]


def _are_labels(numbers: list[str]) -> bool:
    """Recognise years, and evenly spaced values such as wavelengths."""
    steps = np.diff(_plain_values(numbers))
    regular = len(steps) + 1 == len(numbers) > 2 and steps[0] != 0 and np.allclose(steps, steps[0])
    return bool(regular) or all(re.fullmatch(r"(19|20)\d\d", cell) for cell in numbers)


def _stands_out(cells: list[str], body: list[list[str]], numeric: list[int]) -> bool:
    """Say whether a row is unlike those below it, in its labels or in most of its numbers."""
    outside = 0
    for j, (cell, *below) in enumerate(zip(cells, *body, strict=True)):
        if j not in numeric:
            numbered = [bool(re.search(r"\d", text)) for text in (cell, *below)]
            if below and all(below) and (not cell or (all(numbered[1:]) and not numbered[0])):
                return True
        elif is_text(cell):
            return True
        else:
            value, others = _plain_values([cell]), _plain_values(below)
            if value and len(others) >= 10:
                alone_whole = "." not in cell and all("." in text for text in below)
                outside += alone_whole or not min(others) <= value[0] <= max(others)
    return outside > max(len(numeric) / 2, 1)


def _align(names: list[str], body: list[list[str]], header: int) -> list[str]:
    usual = len(body[0])
    filled = max(j + 1 for cells in body for j, cell in enumerate(cells) if cell)
    if not header or len(names) >= filled:
        return names + [""] * (usual - len(names))
    labels = [cells[0] for cells in body]
    if len(names) == filled - 1 and len(set(labels)) == len(labels):
        counts_up = all(map(str.isdigit, labels)) and sorted(labels, key=int) == labels
        if counts_up or all(map(is_text, labels)):
            # R gives its row names no heading.
            return ["", *names] + [""] * (usual - filled)
    raise refusal(
        f"The header (line {header}) has {len(names)} names, but the rows have {filled} cells. "
        "Name every column and quote numbers that hold the separator, or check ",
        Option("header"),
        " and ",
        Option("delimiter"),
        ".",
    )
