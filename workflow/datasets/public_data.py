"""Finding or fetching a checked copy of a public file."""

from dataclasses import dataclass
from hashlib import file_digest
from pathlib import Path
from urllib.parse import quote

from platformdirs import user_cache_path

from ..errors import Refusal

_SECONDS_TO_ANSWER = 5


class MissingFile(Refusal):
    """A file is not on this machine. `wanted` says which, for a list of several."""

    def __init__(self, wanted: str, message: str = "") -> None:
        super().__init__(message or f"{wanted} is not there.")
        self.wanted = wanted


@dataclass(frozen=True)
class PublicFile:
    """`place` is the file's path within a data folder, where `other_places` serve as well."""

    place: str
    url: str
    sha256: str
    other_places: tuple[str, ...] = ()


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()


def check_copy(path: Path, sha256: str, remedy: str) -> None:
    if checksum(path) != sha256:
        raise Refusal(
            f"{path} differs from the published file (its SHA-256 is not {sha256}). {remedy}"
        )


def locate(public: PublicFile, data_dir: str | None, download: bool | str) -> Path:
    """Find a file in `data_dir` or the cache. `download` is true, false or a mirror's URL."""
    name = public.place
    for place in (name, *public.other_places) if data_dir else ():
        copy = Path(data_dir or "", place)
        if copy.is_file():
            remedy = (
                f"Get it again from {public.url}, or add your version under `datasets` by its path."
            )
            check_copy(copy, public.sha256, remedy)
            return copy
    cached = user_cache_path("hmrs") / "data" / name
    if cached.is_file() and checksum(cached) == public.sha256:
        return cached
    wanted = f"{public.url} as {Path(data_dir or 'DIR', name)}"
    by_hand = wanted if data_dir else f"{wanted}, and set data_dir=DIR"
    if not download:
        raise MissingFile(wanted, f"{name} is not here. Set download=true, or save {by_hand}.")
    url = public.url if download is True else f"{download.rstrip('/')}/{quote(name)}"
    try:
        return _fetch(url, public.sha256, cached)
    except (OSError, ValueError) as error:
        failure = f"Could not download {url}: {error}"
        message = f"{failure}\nTry again, or save {by_hand}."
        raise MissingFile(f"{wanted}\n    {failure}", message) from None


def _fetch(url: str, sha256: str, target: Path) -> Path:
    import pooch

    # pooch moves the file into place only once its checksum is right.
    downloader = pooch.HTTPDownloader(timeout=_SECONDS_TO_ANSWER)
    return Path(pooch.retrieve(url, sha256, target.name, target.parent, downloader=downloader))
