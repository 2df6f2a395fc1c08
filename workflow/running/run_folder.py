"""Claiming a run folder, and replacing the results in it."""

import fcntl
import os
import shutil
from pathlib import Path
from typing import IO, Any

from hmrs._storage.files import read_record, write_record

from ..errors import Refusal

MANIFEST = "run.json"
_OUR_NAMES = (
    *("config.yaml", "scores.csv", "fits.csv", "report.html", "versions.txt", "references.bib"),
    *("tables", "figures", "store", "jobs", "logs"),
)


def check_folder(folder: Path) -> None:
    """Refuse a folder in which a run would overwrite what it did not write, or cannot read."""
    if (folder / MANIFEST).exists():
        try:
            read_record(folder / MANIFEST)
        except ValueError as error:
            raise Refusal(str(error)) from None
    elif folder.exists() and not folder.is_dir():
        raise Refusal(f"out: {folder} is a file. Name a folder.")
    else:
        taken = [name for name in _OUR_NAMES if (folder / name).exists()]
        if taken:
            raise Refusal(
                f"out: {folder} is not a run folder, and its {taken[0]} would be overwritten. "
                "Choose another folder."
            )


def claim(folder: Path) -> IO[str]:
    """Lock the folder until the returned file is closed or this process ends in any way."""
    folder.mkdir(parents=True, exist_ok=True)
    lock = (folder / ".lock").open("a")
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        lock.close()
        raise Refusal(f"Another run is using {folder}. Wait for it, or set another out=.") from None
    if not (folder / MANIFEST).exists():
        write_record(folder / MANIFEST, {"complete": False, "files": []})
    return lock


def is_published(folder: Path, report: str) -> bool:
    """Say whether the folder shows the report of that name, with all of its files."""
    if not (folder / MANIFEST).exists():
        return False
    manifest = read_record(folder / MANIFEST)
    current = manifest["complete"] and manifest["report"] == report
    return current and all((folder / file).exists() for file in manifest["files"])


def mark_unfinished(folder: Path) -> None:
    files = read_record(folder / MANIFEST)["files"]
    write_record(folder / MANIFEST, {"complete": False, "files": files})


def seal(draft: Path, folder: Path, details: dict[str, Any]) -> None:
    """Write all that `publish` needs disk space for, before any earlier result is touched."""
    new = sorted(p.relative_to(draft).as_posix() for p in draft.rglob("*") if p.is_file())
    old = read_record(folder / MANIFEST)["files"]
    write_record(draft / MANIFEST, {"complete": True, "files": new, **details}, indent=1)
    for file in new:
        (folder / file).parent.mkdir(exist_ok=True)
    write_record(folder / MANIFEST, {"complete": False, "files": sorted({*old, *new})})


def publish(draft: Path, folder: Path) -> None:
    """Move a sealed draft into `folder`, and remove the files of the report that it replaces."""
    new = read_record(draft / MANIFEST)["files"]
    for file in set(read_record(folder / MANIFEST)["files"]) - set(new):
        # A manifest can be edited, and must not direct a deletion outside its folder.
        if (folder / file).resolve().is_relative_to(folder.resolve()):
            (folder / file).unlink(missing_ok=True)
    for file in [*new, MANIFEST]:
        os.replace(draft / file, folder / file)
    shutil.rmtree(draft)
