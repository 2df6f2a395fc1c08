"""Keeping results when the limits change: most fits never came near them."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hmrs._storage.files import read_record


def under_any_limits(path: Path) -> list[Path]:
    """Return the stored files that differ from `path` at most in their limits."""
    return sorted(path.parent.glob(f"{path.stem.rpartition('-')[0]}-*.json"))


def unaffected_records(path: Path, limits: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Yield what was stored for `path` under other limits, if it also holds under `limits`."""
    for other in under_any_limits(path):
        record = read_record(other)
        if (
            record["status"] == "ok"
            and record["seconds"] <= limits["seconds"]
            and record["peak_mb"] <= limits["memory_mb"]
            and record["limits"]["threads"] == limits["threads"]
        ):
            yield record
