"""Recognising what the user gave, and handing it to the reader for that format."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from os import PathLike, fsdecode
from pathlib import Path
from typing import Any

from hmrs._reading.grid import Encoding, Grid
from hmrs._reading.options import ReadOptions, check_file_size

from .binary import fcs_grid, h5ad_grid, parquet_grid, stata_grid
from .encoding import detect_encoding
from .geo import geo_grid, is_geo
from .in_memory import object_grid
from .rows import rows_grid
from .text import count_lines, find_delimiter, text_rows
from .unpacking import is_standard_input, rereadable, unpacked
from .workbooks import workbook_grid

_READERS = {
    b"PAR1": parquet_grid,
    b"PK\x03\x04": workbook_grid,
    b"\xd0\xcf\x11\xe0": workbook_grid,
    b"\x89HDF\r\n": h5ad_grid,
    **dict.fromkeys((b"FCS2.0  ", b"FCS3.0  ", b"FCS3.1  ", b"FCS3.2  "), fcs_grid),
    b"<stata_dta>": stata_grid,
    # Before Stata 13, a file starts with its release, its byte order and a 1.
    **{bytes([release, order, 1]): stata_grid for release in range(104, 116) for order in (1, 2)},
}


class Source:
    """A file or an object, which is read once for each try. A pipe is drained only once."""

    def __init__(self, given: Any, cleanup: ExitStack) -> None:
        self._given, self._cleanup = given, cleanup
        self._path = Path(fsdecode(given)) if isinstance(given, str | PathLike) else None
        self._plain: dict[str | None, tuple[Path, list[str]]] = {}
        if self._path is None:
            self.name = f"The {type(given).__name__}"
        else:
            self.name = "standard input" if is_standard_input(self._path) else self._path.name

    def grid(self, options: ReadOptions, notices: list[str]) -> Grid:
        if self._path is None:
            return object_grid(self._given, options, notices)
        if options.member not in self._plain:
            self._path = self._cleanup.enter_context(rereadable(self._path))
            told: list[str] = []
            plain = self._cleanup.enter_context(unpacked(self._path, options.member, told))
            self._plain[options.member] = plain, told
        path, told = self._plain[options.member]
        notices += told
        with path.open("rb") as file:
            start = file.read(16)
        if start.startswith(b"%%MatrixMarket"):
            raise ValueError(
                "This is a Matrix Market file, which has no names. In Python, give read_table the "
                "result of scipy.io.mmread, or an AnnData."
            )
        read = next((read for mark, read in _READERS.items() if start.startswith(mark)), text_grid)
        return read(path, options, notices)


@contextmanager
def opened(given: Any) -> Iterator[Source]:
    with ExitStack() as cleanup:
        yield Source(given, cleanup)


def text_grid(path: Path, options: ReadOptions, notices: list[str]) -> Grid:
    lines = count_lines(path)
    check_file_size(rows=lines)
    encoding = Encoding(options.encoding) if options.encoding else detect_encoding(path)
    if options.delimiter in (None, "tab", "\t", "\\t") and is_geo(path, encoding.name):
        grid = geo_grid(path, encoding.name, options, notices)
        grid.delimiter = "\t"
    else:
        start = options.header or 1
        delimiter = find_delimiter(path, encoding.name, options.delimiter, start)
        rows = text_rows(path, encoding.name, delimiter, quoted_from=start - 1)
        grid = rows_grid(rows, options, notices, "line", lines)
        grid.delimiter = delimiter
    grid.encoding = encoding
    return grid
