"""Making a plain file of a pipe, a compressed file or an archive, within the limit on size."""

import sys
import tarfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any

from hmrs._reading import options as bounds
from hmrs._reading.questions import Question
from hmrs._wording import some_of, suggest

_COMPRESSIONS = {b"\x1f\x8b": "gz", b"\xfd7zXZ\x00": "xz", b"\x28\xb5\x2f\xfd": "zst"}
_COMPRESSIONS |= {b"BZh%d1AY&SY" % level: "bz2" for level in range(1, 10)}
_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype"}
# Enough for a compressed file in a compressed archive. One that contains itself must end.
_MOST_LAYERS = 3


def is_standard_input(path: Path) -> bool:
    return str(path) == "-"


@contextmanager
def rereadable(path: Path) -> Iterator[Path]:
    """Yield the file itself or, for a pipe, a copy of what comes through it."""
    if is_standard_input(path):
        if sys.stdin is None or sys.stdin.isatty():
            raise ValueError("Nothing is piped in. Pipe a table to the command, or name a file.")
    elif path.is_dir():
        raise ValueError("This is a folder. Name a file in it.")
    elif not path.exists():
        raise ValueError("There is no such file. Check the path.")
    elif path.is_file():
        bounds.check_file_size(size=path.stat().st_size)
        yield path
        return
    with TemporaryDirectory(prefix="hmrs-") as scratch:
        with nullcontext(sys.stdin.buffer) if is_standard_input(path) else path.open("rb") as pipe:
            copy = _save(pipe, Path(scratch, "piped"))
        yield copy


@contextmanager
def unpacked(path: Path, member: str | None, notices: list[str]) -> Iterator[Path]:
    """Yield the file itself, or what is packed in it. `member` picks a file in an archive."""
    if not _packing(path):
        yield path
        return
    with TemporaryDirectory(prefix="hmrs-") as scratch:
        plain = Path(scratch, "plain")
        for _ in range(_MOST_LAYERS):
            copy = _unpack(path, _packing(path), member, Path(scratch, "next"), notices)
            if not _packing(path := copy.replace(plain)):
                yield plain
                return
    raise ValueError(f"This is packed over {_MOST_LAYERS} times. Unpack it, and name the table.")


def _packing(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(512)
    if start.startswith(b"PK\x03\x04") and zipfile.is_zipfile(path):
        with _explained("zip"), zipfile.ZipFile(path) as archive:
            return "" if _WORKBOOK_PARTS.intersection(archive.namelist()) else "zip"
    if start[257:263] in (b"ustar\x00", b"ustar ") and b"\x00" in start[:100]:
        return "tar"
    return next((kind for mark, kind in _COMPRESSIONS.items() if start.startswith(mark)), "")


@contextmanager
def _explained(packing: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, MemoryError):
        raise
    # Each library for each compression has errors of its own, with no base in common.
    except Exception as error:
        raise ValueError(
            f"This {packing} file cannot be unpacked ({error}). Fetch it again, or unpack it "
            "yourself."
        ) from error


def _unpack(path: Path, packing: str, member: str | None, copy: Path, notices: list[str]) -> Path:
    with _explained(packing):
        if packing == "zip":
            with zipfile.ZipFile(path) as archive:
                names = [info.filename for info in archive.infolist() if not info.is_dir()]
                with archive.open(_choose(names, member, notices)) as stream:
                    return _save(stream, copy)
        if packing == "tar":
            with tarfile.open(path, "r:") as tar:
                names = [info.name for info in tar if info.isfile()]
                return _save(tar.extractfile(_choose(names, member, notices)), copy)
        from xopen import xopen

        with xopen(path, "rb", threads=0, format=packing) as stream:
            return _save(stream, copy)


def _choose(names: list[str], wanted: str | None, notices: list[str]) -> str:
    # Finder adds hidden files of its own.
    names = [name for name in names if not PurePosixPath(name).name.startswith(".")]
    if wanted in names:
        return str(wanted)
    tables = [n for n in names if not PurePosixPath(n).name.lower().startswith(("readme", "licen"))]
    if len(tables) == 1 and wanted is None:
        notices.append(f"Read {tables[0]!r} in the archive.")
        return tables[0]
    if not names:
        raise ValueError("The archive holds no file. Fetch it again.")
    if wanted is not None:
        raise ValueError(f"--member: the archive has no {wanted!r}. {suggest(wanted, names)}")
    raise Question(
        f"The archive holds several files: {some_of(map(repr, names))}. Choose one with --member.",
        member=(tables or names)[0],
    )


def _save(stream: Any, copy: Path) -> Path:
    with copy.open("wb") as file:
        while chunk := stream.read(2**20):
            if file.tell() + len(chunk) > bounds.MOST_BYTES:
                raise ValueError(
                    f"The data has more bytes than can be read: the limit is "
                    f"{bounds.MOST_BYTES:,}, once unpacked. Save fewer rows or columns."
                )
            file.write(chunk)
    return copy
