"""A spreadsheet as a grid."""

import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any
from xml.parsers import expat

from hmrs._notices import Option
from hmrs._reading.grid import Grid
from hmrs._reading.numbers import cell_text, is_number
from hmrs._reading.options import SAMPLE_ROWS, check_file_size
from hmrs._wording import some_of, suggest

from .libraries import explained, optional_library
from .ods import check_ods_size
from .rows import read_rows
from .text import Row

# Each sheet's name, and a function that gives its rows of values.
Sheets = dict[str, Callable[[], Iterable[Any]]]


def read_workbook(grid: Grid, path: Path) -> None:
    damage = zipfile.BadZipFile, zlib.error, KeyError, OSError, SyntaxError, expat.ExpatError
    remedy = "Save it again as xlsx or CSV."
    with path.open("rb") as file, explained("This is not a readable xlsx workbook", remedy, damage):
        parts = _parts(path) if file.read(2) == b"PK" else []
        is_xlsx = "[Content_Types].xml" in parts and "xl/workbook.bin" not in parts
        if "content.xml" in parts:
            check_ods_size(path)
        with _xlsx_sheets(file) if is_xlsx else _other_sheets(file) as sheets:
            values = _bounded(sheets[_choose_sheet(grid, sheets)]())
            read_rows(grid, _padded(values, grid.options.decimal or "."), "row")


def _parts(path: Path) -> list[str]:
    with zipfile.ZipFile(path) as archive:
        check_file_size(size=sum(member.file_size for member in archive.infolist()))
        return archive.namelist()


def _bounded(rows: Iterable[Any]) -> Iterator[Any]:
    """A workbook stores a text once for all its cells, and stores no cell that is empty."""
    cells = size = 0
    for count, row in enumerate(rows, start=1):
        cells += len(row)
        size += sum(len(value) for value in row if isinstance(value, str))
        check_file_size(count, size=size, more_cells=cells)
        yield row


@contextmanager
def _xlsx_sheets(file: IO[bytes]) -> Iterator[Sheets]:
    from openpyxl import load_workbook

    # openpyxl judges a path by its suffix, but takes any open file.
    sheets = load_workbook(file, read_only=True, data_only=True).worksheets
    for sheet in sheets:
        # Some programs store a wrong extent, which would cut the table short.
        sheet.reset_dimensions()
    yield {sheet.title: partial(sheet.iter_rows, values_only=True) for sheet in sheets}


@contextmanager
def _other_sheets(file: IO[bytes]) -> Iterator[Sheets]:
    calamine = optional_library("python_calamine", "an xls, xlsb or ods workbook")

    def rows(name: str) -> Iterable[Any]:
        sheet = book.get_sheet_by_name(name)
        check_file_size(*(sheet.end or ()))
        # This library gives every number as a float, which would turn the heading 7 into 7.0.
        return (
            [int(v) if isinstance(v, float) and v.is_integer() else v for v in values]
            for values in sheet.to_python(skip_empty_area=False)
        )

    failure = "This is an old or encrypted Excel file, or another workbook, that cannot be read"
    with explained(failure, "Save it as xlsx or CSV, without a password.", calamine.CalamineError):
        file.seek(0)
        book = calamine.CalamineWorkbook.from_filelike(file)
        yield {name: partial(rows, name) for name in book.sheet_names}


def _choose_sheet(grid: Grid, sheets: Sheets) -> str:
    grid.used.add("sheet")
    if not sheets:
        raise ValueError("The workbook has no worksheet. Export the table again.")
    wanted = grid.options.sheet
    if wanted is not None:
        if wanted not in sheets:
            raise ValueError(f"There is no sheet {wanted!r}. {suggest(wanted, sheets)}")
        return wanted
    tables = (
        name
        for name, rows in sheets.items()
        if any(
            sum(is_number(str(value)) for value in row) > 1 for row in islice(_bounded(rows()), 50)
        )
    )
    name = next(chain(tables, sheets))
    others = [repr(other) for other in sheets if other != name]
    if others:
        grid.note(
            "sheet",
            f"Read the sheet {name!r}, and not {some_of(others)}. ",
            Option("sheet"),
            " picks another.",
        )
    return name


def _padded(values: Iterable[Any], decimal: str) -> Iterator[Row]:
    """A worksheet leaves out the empty cells that end a row."""
    rows = enumerate(([cell_text(value, decimal) for value in row] for row in values), start=1)
    first = list(islice(rows, SAMPLE_ROWS))
    width = max((len(cells) for _, cells in first), default=0)
    for line, cells in chain(first, rows):
        yield line, cells + [""] * (width - len(cells)) if any(cells) else []
