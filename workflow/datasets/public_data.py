"""Public data sets: where they come from, and finding or fetching a checked copy."""

from dataclasses import dataclass
from hashlib import file_digest
from pathlib import Path

from platformdirs import user_cache_path

from ..errors import Refusal

_SECONDS_TO_ANSWER = 5


@dataclass(frozen=True)
class PublicFile:
    url: str
    sha256: str
    credit: str


# By their place in a data folder.
PUBLIC_FILES = {
    "sachs/sachs.2005.continuous.txt": PublicFile(
        "https://raw.githubusercontent.com/cmu-phil/example-causal-datasets/"
        "a23adc349a23fc34d258193b45c60522ca6355b4/real/sachs/data/sachs.2005.continuous.txt",
        "a488589b0f021b2a261ff2c696a908c6823051b0d98693e0fa0e78bb12097063",
        "Sachs, Perez, Pe'er, Lauffenburger and Nolan, Science 308, 2005 (copy under CC0)",
    ),
    "light_tunnel/uniform_reference.csv": PublicFile(
        "https://raw.githubusercontent.com/lkania/Causal-Regularization/"
        "4bcfdaec3246dbed90f19b22012a5f274b09d3b7/experiments/chamber/data/uniform_reference.csv",
        "dabfabf99e7919941a761335c813063b243f35e0302eb53cfdf69d7c9368719f",
        "Gamella, Peters and Bühlmann, Nature Machine Intelligence, 2025 (CC BY 4.0); "
        "a third party's copy, not checked against the authors' archive",
    ),
}


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()


def locate(name: str, data_dir: str | None, download: bool | str) -> Path:
    """Find a file in `data_dir` or the cache. `download` is true, false or a mirror's URL."""
    public = PUBLIC_FILES[name]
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
