"""Keeping a copy of a user's code in the run folder, for a replay."""

import shutil
from pathlib import Path

from hmrs._storage.files import replacing

from ..planning.plan import Plan


def keep_sources(plan: Plan, folder: Path) -> None:
    for kept in plan.folders:
        (folder / kept).mkdir(parents=True, exist_ok=True)
    for kept, original in plan.copies.items():
        # A copy's path holds a hash of its content.
        if not (folder / kept).exists():
            with replacing(folder / kept) as scratch:
                shutil.copy(original, scratch)
