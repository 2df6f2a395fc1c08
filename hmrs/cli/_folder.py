"""Writing a command's files into a folder, without losing anything that was there."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hmrs._storage.files import read_record, write_record

from ._interrupt import uninterrupted

FIT_RECORD, MODEL_FILE = "fit.json", "model.json"


def check_folder(folder: Path, record_name: str, files: Sequence[str]) -> None:
    """Refuse to overwrite a file, unless the command's record shows that it wrote the folder."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"--out: {folder} is a file. Name a folder.")
    if (folder / record_name).exists():
        read_record(folder / record_name)
    else:
        refuse_taken(folder, files)


def refuse_taken(folder: Path, files: Sequence[str]) -> None:
    taken = [name for name in files if (folder / name).exists()]
    if taken:
        raise ValueError(
            f"--out: {folder / taken[0]} exists, and this command did not write it. "
            "Move it, or name another folder."
        )


@contextmanager
def staged_folder(folder: Path, record_name: str, record: dict[str, Any]) -> Iterator[Path]:
    """Yield a scratch folder, whose files move into `folder` once all of them are written."""
    # A command that fails or is interrupted must not leave even an empty folder.
    nearest = next(place for place in (folder, *folder.absolute().parents) if place.exists())
    with TemporaryDirectory(dir=nearest, prefix=".") as scratch:
        yield Path(scratch)
        with uninterrupted():
            folder.mkdir(parents=True, exist_ok=True)
            write_record(folder / record_name, record, indent=1)
            for name in sorted(os.listdir(scratch)):
                os.replace(Path(scratch, name), folder / name)
