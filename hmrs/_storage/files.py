"""Writing files so that a crash or a full disk never leaves half of one."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from uuid import uuid4

FORMAT_VERSION = 1


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path, which becomes `path` if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{uuid4().hex}{path.suffix}")
    try:
        yield scratch
        os.replace(scratch, path)
    finally:
        scratch.unlink(missing_ok=True)


def write_record(path: Path, record: Mapping[str, Any], indent: int | None = None) -> None:
    """Store `record` as JSON, with the format version."""
    text = json.dumps({"format_version": FORMAT_VERSION, **record}, indent=indent, allow_nan=False)
    with replacing(path) as scratch:
        scratch.write_text(text + "\n", encoding="utf-8")


def read_record(path: Path) -> dict[str, Any]:
    """Read what `write_record` stored. A damaged file or a newer format raises ValueError."""
    try:
        record = json.loads(path.read_text(encoding="utf-8"))
        version = int(record.pop("format_version"))
    except (
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        ArithmeticError,
        RecursionError,
    ) as error:
        raise ValueError(
            f"{path} is damaged or was not written by hmrs ({error!r}). Move it away and run again."
        ) from error
    check_version(version, path)
    return record


def check_version(version: int, path: Path) -> None:
    if version > FORMAT_VERSION:
        raise ValueError(
            f"{path} has format version {version}, but this hmrs reads up to {FORMAT_VERSION}. "
            "Upgrade hmrs, or use another folder."
        )
