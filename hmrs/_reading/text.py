"""A text file as a grid."""

from pathlib import Path

from hmrs._wording import some_of

from .encoding import Encoding, detect_encoding
from .gathering import gather
from .geo import geo_grid, is_geo
from .grid import Grid
from .options import ReadOptions, check_file_size
from .questions import Question
from .rows import count_lines, find_delimiter, text_rows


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
        grid = gather(rows, options, notices, "line", lines)
        grid.delimiter = delimiter
    grid.encoding = encoding
    return grid


def check_names(grid: Grid, notices: list[str]) -> None:
    """Ask for the code page only if the variables' names depend on it."""
    foreign = [name for name in grid.columns if not name.isascii()]
    if not (grid.encoding and foreign):
        return
    if grid.encoding.unknown and any("\ufffd" in name for name in foreign):
        readings = grid.encoding.readings()
        advice = "; ".join(f"--encoding {page} reads {word!r}" for page, word in readings.items())
        raise Question(
            "The column names are not UTF-8, and the file does not say which code page it uses. "
            f"Name it: {advice or 'use --encoding NAME'}.",
            encoding=next(iter(readings), None),
        )
    if grid.encoding.guessed:
        notices.append(
            f"The file is not UTF-8, and was read as {grid.encoding.name}. If these names look "
            f"wrong, use --encoding: {some_of(map(repr, foreign))}."
        )
