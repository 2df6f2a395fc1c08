"""Recognising what the user gave, and handing it to the reader for that format."""

from contextlib import ExitStack
from os import PathLike, fsdecode
from pathlib import Path
from typing import Any

from hmrs._notices import Option
from hmrs._reading.grid import Encoding, Grid
from hmrs._reading.options import ReadOptions, check_file_size
from hmrs._wording import some_of

from .binary import read_h5ad, read_stata
from .fcs import read_fcs
from .geo import is_geo, read_geo
from .in_memory import read_object
from .parquet import read_parquet
from .rows import read_rows
from .text import count_lines, detect_encoding, find_delimiter, text_lines, text_rows
from .unpacking import STANDARD_INPUT, rereadable, unpacked
from .workbooks import read_workbook

_READERS = {
    b"PAR1": read_parquet,
    b"PK\x03\x04": read_workbook,
    b"\xd0\xcf\x11\xe0": read_workbook,
    b"\x89HDF\r\n": read_h5ad,
    **dict.fromkeys((b"FCS2.0  ", b"FCS3.0  ", b"FCS3.1  ", b"FCS3.2  "), read_fcs),
    b"<stata_dta>": read_stata,
    # Before Stata 13, a file starts with its release, its byte order and a 1.
    **{bytes([release, order, 1]): read_stata for release in range(104, 116) for order in (1, 2)},
}


# What a file must be for each of these options to have an effect.
_PURPOSES = {
    "encoding": "a text file",
    "delimiter": "a text file",
    "header": "a text file or a workbook",
    "sheet": "a workbook",
    "member": "a zip or tar archive",
    "layer": "an AnnData",
    "platform": "a GEO family file",
    "no_compensation": "an FCS file with a spillover matrix",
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
            self.name = "standard input" if self._path == STANDARD_INPUT else self._path.name

    def read(self, grid: Grid) -> None:
        options = grid.options
        self._fill(grid)
        for name, purpose in _PURPOSES.items():
            if getattr(options, name) is not getattr(ReadOptions, name) and name not in grid.used:
                grid.note(
                    "unused_option", Option(name), f" changes nothing, since it is for {purpose}."
                )
        spans = zip(options.skip_lines, options.skipped, strict=True)
        beyond = [entry for entry, span in spans if span.start > grid.last_line]
        if beyond:
            grid.note(
                "unused_option",
                Option("skip_lines"),
                f" {some_of(beyond)} matches no line of the table.",
            )

    def _fill(self, grid: Grid) -> None:
        if self._path is None:
            return read_object(grid, self._given)
        member = grid.options.member
        if member not in self._plain:
            self._path = rereadable(self._path, self._cleanup)
            self._plain[member] = unpacked(self._path, member, self._cleanup)
        path, members = self._plain[member]
        for name in members:
            grid.used.add("member")
            if name != member:
                grid.note("member", f"Read {name!r} in the archive.")
        with path.open("rb") as file:
            start = file.read(16)
        if start.startswith(b"%%MatrixMarket"):
            raise ValueError(
                "This is a Matrix Market file, which has no names. In Python, give read_table the "
                "result of scipy.io.mmread, or an AnnData."
            )
        read = next((read for mark, read in _READERS.items() if start.startswith(mark)), _read_text)
        return read(grid, path)


def _read_text(grid: Grid, path: Path) -> None:
    options, lines = grid.options, count_lines(path)
    check_file_size(rows=lines)
    grid.used |= {"encoding", "delimiter"}
    grid.encoding = Encoding(options.encoding) if options.encoding else detect_encoding(path)
    encoding, start = grid.encoding.name, options.header or 1
    if options.delimiter in (None, "tab", "\t", "\\t") and is_geo(path, encoding):
        grid.delimiter = "\t"
        read_geo(grid, text_lines(path, encoding))
    else:
        grid.delimiter = find_delimiter(path, encoding, options.delimiter, start)
        read_rows(grid, text_rows(path, encoding, grid.delimiter, start), "line", lines)
