"""From the flags of `hmrs fit` to its table."""

from argparse import Namespace
from dataclasses import fields

from hmrs._reading.options import ReadOptions
from hmrs._reading.table import LoadedTable, read_table


def load(arguments: Namespace, as_measured: bool) -> LoadedTable:
    """Read the file. `as_measured` is for a method that takes zeros, signs and gaps."""
    given = {**vars(arguments), "as_measured": as_measured}
    names = [field.name for field in fields(ReadOptions) if given.get(field.name) is not None]
    return read_table(arguments.file, **{name: given[name] for name in names})
