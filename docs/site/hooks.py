"""Lay the site out as the checkout is, so that one link works on a Git host and in the site."""

import re
from pathlib import Path

from mkdocs.structure.files import File, Files, InclusionLevel

ROOT = Path(__file__).resolve().parents[2]
SECTIONS = {"Guides": "docs/guides", "Reference": "docs/reference"}


def pages():
    return [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/**/*.md"))]


def linked(page):
    """Return the files of the checkout that the page links to or shows."""
    targets = re.findall(r"\]\(([^)#: ]+)[)# ]", page.read_text("utf-8"))
    paths = ((page.parent / target).resolve() for target in targets)
    return [path for path in paths if path.is_file() and path.is_relative_to(ROOT)]


def name(path):
    return path.relative_to(ROOT).as_posix()


def on_config(config):
    for section in config.nav:
        for title in section.keys() & SECTIONS.keys():
            in_folder = map(name, sorted(ROOT.glob(f"{SECTIONS[title]}/*.md")))
            section[title] += [page for page in in_folder if page not in str(config.nav)]


def on_files(files, config):
    def file(path, **options):
        return File(name(path), str(ROOT), config.site_dir, config.use_directory_urls, **options)

    manual = pages()
    assets = [ROOT / str(path) for path in (*config.extra["polyfills"], *config.extra_css)]
    others = {*assets, *(path for page in manual for path in linked(page))}.difference(manual)
    return Files(
        [
            *(of_theme for of_theme in files if of_theme.src_dir != config.docs_dir),
            *map(file, manual),
            *(file(path, inclusion=InclusionLevel.NOT_IN_NAV) for path in sorted(others)),
        ]
    )


def on_page_markdown(markdown, page, **_):
    # The generated tables of results would crowd the manual out of a search.
    if page.file.src_uri.startswith("results/"):
        page.meta |= {"search": {"exclude": True}, "hide": ["toc"]}


def on_page_content(html, **_):
    # A narrow column would part a figure from its interval.
    return html.replace(" ± ", "&nbsp;±&nbsp;")
