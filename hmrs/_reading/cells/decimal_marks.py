"""Deciding whether a column's decimal mark is a point or a comma."""

from collections import defaultdict

from hmrs._notices import Option
from hmrs._reading.grid import Grid
from hmrs._reading.questions import Question
from hmrs._wording import some_of

from .headings import names_a_date
from .parsing import Form, Scan, Scans


def decimal_marks(grid: Grid, scans: Scans, names: list[str]) -> dict[str, str]:
    """Return the mark of each of `names`. The other columns in `scans` serve as evidence."""
    evident = {name: _evident_mark(scan) for name, scan in scans.items()}
    # A workbook's real numbers say nothing of how its text was typed.
    witnesses = evident.items() if grid.delimiter else ()
    in_file = {mark for name, mark in witnesses if mark and not names_a_date(name)}
    marks, assumed = {}, defaultdict(list)
    for name in names:
        scan = scans[name]
        doubtful = any(scan.counts[Form.POINT_OR_THOUSANDS :]) and _has_numbers(scan)
        if evident[name] or not doubtful or names_a_date(name):
            marks[name] = evident[name] or "."
            continue
        row = int((scan.forms >= Form.POINT_OR_THOUSANDS.value).argmax())
        written = "." if scan.forms[row] == Form.POINT_OR_THOUSANDS else ","
        # Grouped thousands come mixed with smaller whole numbers; fixed decimals do not. But among
        # thousands of short columns, some mix the two by chance.
        has_whole = bool(scan.counts[Form.UNMARKED]) and not (grid.is_reshaped and in_file)
        if len(in_file) == 1:
            (mark,) = in_file
        else:
            mark = "" if in_file else _usual_mark(written, has_whole, grid.delimiter)
        if not mark or (mark == written and has_whole):
            raise Question(
                f"In column {name!r}, the mark in {grid.cell(row, name)!r} could separate "
                "thousands or decimals. Name the decimal mark: ",
                Option("decimal", "."),
                " or ",
                Option("decimal", ","),
                decimal=mark or ("," if grid.delimiter == ";" else "."),
            )
        if (mark, written) != (".", ".") or grid.delimiter == ";":
            assumed[mark == written].append((name, row))
        marks[name] = mark
    for is_decimal, cells in assumed.items():
        name, row = cells[0]
        grid.note(
            "decimal_mark",
            f"In {some_of(repr(name) for name, _ in cells)}, took the mark in "
            f"{grid.cell(row, name)!r} to separate {'decimals' if is_decimal else 'thousands'}. ",
            Option("decimal"),
            " overrides that.",
        )
    return marks


def _has_numbers(scan: Scan) -> bool:
    """The odd number in a column of text says nothing of the file's style."""
    return 9 * sum(scan.counts[Form.UNMARKED :]) >= scan.counts[Form.TEXT]


def _evident_mark(scan: Scan) -> str:
    points, commas = scan.counts[Form.POINT], scan.counts[Form.COMMA]
    if not (points + commas and _has_numbers(scan)):
        return ""
    return "," if commas > points else "."


def _usual_mark(written: str, has_whole: bool, delimiter: str | None) -> str:
    if written == ",":
        return "." if delimiter == "," and has_whole else ""
    return "" if delimiter == ";" else "."
