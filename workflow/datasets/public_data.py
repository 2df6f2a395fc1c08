"""Finding or fetching a checked copy of a public file."""

from dataclasses import dataclass
from hashlib import file_digest
from pathlib import Path

from platformdirs import user_cache_path

from ..errors import Refusal

_SECONDS_TO_ANSWER = 5


@dataclass(frozen=True)
class PublicFile:
    """`place` is the file's path within a data folder."""

    place: str
    url: str
    sha256: str


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()


def locate(public: PublicFile, data_dir: str | None, download: bool | str) -> Path:
    """Find a file in `data_dir` or the cache. `download` is true, false or a mirror's URL."""
    name = public.place
    cached = user_cache_path("hmrs") / "data" / name
    place = Path(data_dir or "DIR") / name
    if data_dir and place.is_file():
        if checksum(place) != public.sha256:
            raise Refusal(
                f"{place} differs from the published file (its SHA-256 is not {public.sha256}). "
                f"Get it again from {public.url}, or add your version under `datasets` by its path."
            )
        return place
    if cached.is_file() and checksum(cached) == public.sha256:
        return cached
    by_hand = f"{public.url} as {place}" + ("" if data_dir else ", and set data_dir=DIR")
    if not download:
        raise Refusal(f"{name} is not here. Set download=true, or save {by_hand}.")
    url = public.url if download is True else f"{download.rstrip('/')}/{name}"
    try:
        return _fetch(url, public.sha256, cached)
    except (OSError, ValueError) as error:
        raise Refusal(f"Could not download {url}: {error}\nTry again, or save {by_hand}.") from None


def _fetch(url: str, sha256: str, target: Path) -> Path:
    import pooch

    # pooch moves the file into place only once its checksum is right.
    downloader = pooch.HTTPDownloader(timeout=_SECONDS_TO_ANSWER)
    return Path(pooch.retrieve(url, sha256, target.name, target.parent, downloader=downloader))
