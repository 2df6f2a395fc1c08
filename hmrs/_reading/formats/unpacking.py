"""Making a plain file of a pipe, a compressed file or an archive, within the limit on size."""

import sys
import tarfile
import zipfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any

from hmrs._notices import Option, refusal
from hmrs._reading import options as bounds
from hmrs._reading.questions import Question
from hmrs._wording import some_of, suggest

from .libraries import explained

STANDARD_INPUT = Path("-")

_COMPRESSIONS = {b"\x1f\x8b": "gz", b"\xfd7zXZ\x00": "xz", b"\x28\xb5\x2f\xfd": "zst"}
_COMPRESSIONS |= {b"BZh%d1AY&SY" % level: "bz2" for level in range(1, 10)}
_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype"}
# Enough for a compressed file in a compressed archive. One that contains itself must end.
_MOST_LAYERS = 3


def rereadable(path: Path, cleanup: ExitStack) -> Path:
    """Return the file itself or, for a pipe, a copy that lasts until `cleanup` closes."""
    if path == STANDARD_INPUT:
        if sys.stdin is None or sys.stdin.isatty():
            raise ValueError("Nothing is piped in. Pipe a table to the command, or name a file.")
        return _save(sys.stdin.buffer, cleanup)
    if path.is_dir():
        raise ValueError("This is a folder. Name a file in it.")
    if not path.exists():
        raise ValueError("There is no such file. Check the path.")
    if not path.is_file():
        return _save(cleanup.enter_context(path.open("rb")), cleanup)
    bounds.check_file_size(size=path.stat().st_size)
    return path


def unpacked(path: Path, member: str | None, cleanup: ExitStack) -> tuple[Path, list[str]]:
    """Return the file itself or what is packed in it, and the member read from each archive."""
    members: list[str] = []
    for _ in range(_MOST_LAYERS):
        packing = _packing(path)
        if packing:
            with _explained(packing), _stream(path, packing, member, members) as stream:
                path = _save(stream, cleanup)
        if not _packing(path):
            return path, members
    raise ValueError(f"This is packed over {_MOST_LAYERS} times. Unpack it, and name the table.")


def _explained(packing: str) -> AbstractContextManager[None]:
    failure = f"This {packing} file cannot be unpacked"
    return explained(failure, "Fetch it again, or unpack it yourself.", worded=ValueError)


@contextmanager
def _stream(path: Path, packing: str, member: str | None, members: list[str]) -> Iterator[Any]:
    if packing == "zip":
        with zipfile.ZipFile(path) as archive:
            names = [info.filename for info in archive.infolist() if not info.is_dir()]
            members.append(_choose(names, member))
            with archive.open(members[-1]) as stream:
                yield stream
    elif packing == "tar":
        with tarfile.open(path, "r:") as tar:
            members.append(_choose([info.name for info in tar if info.isfile()], member))
            yield tar.extractfile(members[-1])
    else:
        from xopen import xopen

        with xopen(path, "rb", threads=0, format=packing) as stream:
            yield stream


def _packing(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(512)
    if start.startswith(b"PK\x03\x04") and zipfile.is_zipfile(path):
        with _explained("zip"), zipfile.ZipFile(path) as archive:
            return "" if _WORKBOOK_PARTS.intersection(archive.namelist()) else "zip"
    if start[257:263] in (b"ustar\x00", b"ustar ") and b"\x00" in start[:100]:
        return "tar"
    return next((kind for mark, kind in _COMPRESSIONS.items() if start.startswith(mark)), "")


def _choose(names: list[str], wanted: str | None) -> str:
    # Finder adds hidden files of its own.
    names = [name for name in names if not PurePosixPath(name).name.startswith(".")]
    if wanted in names:
        return str(wanted)
    tables = [n for n in names if not PurePosixPath(n).name.lower().startswith(("readme", "licen"))]
    if len(tables) == 1 and wanted is None:
        return tables[0]
    if not names:
        raise ValueError("The archive holds no file. Fetch it again.")
    if wanted is not None:
        raise refusal(
            Option("member"), f": the archive has no {wanted!r}. {suggest(wanted, names)}"
        )
    raise Question(
        f"The archive holds several files: {some_of(map(repr, names))}. Choose one with ",
        Option("member"),
        ".",
        member=(tables or names)[0],
    )


def _save(stream: Any, cleanup: ExitStack) -> Path:
    copy = Path(cleanup.enter_context(TemporaryDirectory(prefix="hmrs-")), "plain")
    with copy.open("wb") as file:
        while chunk := stream.read(bounds.BYTES_AT_ONCE):
            if file.tell() + len(chunk) > bounds.MOST_BYTES:
                raise ValueError(
                    f"The data has more bytes than can be read: the limit is "
                    f"{bounds.MOST_BYTES:,}, once unpacked. Save fewer rows or columns."
                )
            file.write(chunk)
    return copy
