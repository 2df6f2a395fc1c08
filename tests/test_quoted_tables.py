"""The tables in the manual are the committed ones. `make tables` copies them in."""

import os
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
REFERENCES = ROOT / "results/reference"
QUOTE = re.compile(r"(<!-- table (\w+)/(\w+) -->\n).*?(<!-- /table -->)", re.DOTALL)
PAGES = [page for page in sorted(ROOT.glob("docs/**/*.md")) if "<!-- table " in page.read_text()]


def committed_quote(match):
    opening, experiment, name, closing = match.groups()
    table = (REFERENCES / experiment / "tables" / f"{name}.md").read_text()
    return f"{opening}\n{table}\n{closing}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_quoted_table_equals_the_committed_one(page):
    renewed, count = QUOTE.subn(committed_quote, page.read_text())
    assert count == page.read_text().count("<!-- table ") == renewed.count("<!-- /table -->")
    if os.environ.get("RENEW_TABLES"):
        page.write_text(renewed)
    assert page.read_text() == renewed, "Run `make tables`, and check the text around each."


def rows_of(text):
    lines = (line for line in text.splitlines() if line.startswith("|"))
    return [[cell.strip(" *") for cell in line.split("|")[1:-1]] for line in lines][2:]


def test_the_excerpt_on_real_tables_has_the_committed_means():
    means = {}
    for _, method, f1, skeleton, *_ in rows_of(
        (REFERENCES / "real/tables/overview.md").read_text()
    ):
        means.setdefault(method, []).extend(cell.split()[0] for cell in (f1, skeleton))
    page = (ROOT / "docs/reference/accuracy.md").read_text()
    excerpt = rows_of(page.partition("## Real tables")[2].partition("\n- ")[0])
    assert excerpt
    for method, *figures in excerpt:
        # The development tables come first, and then the test tables.
        assert figures == means[method][:4]
