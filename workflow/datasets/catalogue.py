"""The manifests that an entry of `datasets` can name as its `table`: ours, or a user's file."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from hmrs._wording import suggest

from ..errors import Refusal
from .manifest import Manifest, read_manifests
from .public_data import MissingFile, check_copy, locate

_SHIPPED = Path(__file__).with_name("manifests")
# A user's file and, after a slash, one of its tables.
_USER_MANIFEST = re.compile(r"(.+\.ya?ml)(?:/(.+))?")
# The graphs that an entry can name as its `truth`, and the tables that they belong to.
KNOWN_GRAPHS = {
    "sachs": "sachs/sachs.2005.continuous.txt",
    "light_tunnel": "light_tunnel/uniform_reference.csv",
}


@dataclass(frozen=True)
class Listing:
    """A manifest, and the file that it was read from."""

    manifest: Manifest
    file: Path

    @property
    def is_shipped(self) -> bool:
        return self.file.parent == _SHIPPED

    @property
    def function(self) -> dict[str, str | None] | None:
        """What to import for the derivation, and the folder to look in."""
        target = self.manifest.target
        if target is None:
            return None
        if self.is_shipped:
            return {"target": f"{__package__}.manifests.{target}", "folder": None}
        return {"target": target, "folder": str(self.file.parent)}

    def locate(self, name: str, data_dir: str | None, download: bool | str) -> Path:
        """Find one of `files`: beside the manifest, or else where public files are kept."""
        beside, sha256 = self.file.parent / name, self.manifest.files[name].sha256
        if beside.is_file():
            if sha256:
                check_copy(beside, sha256.lower(), f"Restore it, or renew the sum in {self.file}.")
            return beside
        if not self.manifest.address:
            raise MissingFile(str(beside))
        return locate(self.manifest.public_file(name, self.file.stem), data_dir, download)


@cache
def public_tables() -> dict[str, Listing]:
    return {
        name: Listing(manifest, file)
        for file in sorted(_SHIPPED.glob("*.yaml"))
        for name, manifest in read_manifests(file).items()
    }


def find_listing(table: str) -> Listing | None:
    """Return the manifest that `table` names, or None if it is the path of a table."""
    named = _USER_MANIFEST.fullmatch(table)
    if not named:
        return public_tables().get(table)
    file, chosen = Path(named[1]).resolve(), named[2]
    manifests = read_manifests(file)
    if chosen is None and len(manifests) > 1:
        raise Refusal(
            f"{named[1]} has the tables {', '.join(manifests)}. "
            f"Choose one, as in {named[1]}/{next(iter(manifests))}."
        )
    if chosen is not None and chosen not in manifests:
        raise Refusal(f"{named[1]} has no table {chosen!r}. {suggest(chosen, manifests)}")
    return Listing(manifests[chosen or next(iter(manifests))], file)
