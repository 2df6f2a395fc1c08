"""A BibTeX file for the methods and data of a run."""

import re
from importlib.resources import files

from hmrs._escaping import for_latex

from ..planning.plan import Plan

_HEADER = (
    "% The methods and data of this run. An entry that has only a note holds all that the run\n"
    "% knows of its source: complete it before you cite it."
)


def bibliography(plan: Plan, other_sources: list[str]) -> str:
    """Return an entry for each method and table that names a source, and each entry only once.

    `other_sources` are the citations of the study itself.
    """
    given = [method.bibtex.strip() for method in plan.methods if method.bibtex.strip()]
    citations = {"hmrs": "this project"}
    for method in plan.methods:
        if not method.bibtex.strip():
            citations[method.base_name] = method.citation
    for cell in plan.cells:
        key, credit = (
            f"data_{cell.source.get('family') or cell.protocol}",
            cell.source.get("credit", ""),
        )
        # The tables of one source may come from different papers.
        if citations.setdefault(key, credit) != credit:
            citations[f"data_{cell.protocol}"] = credit
    citations |= {f"source_{number}": text for number, text in enumerate(other_sources, start=1)}

    entries, library = [_HEADER], _library()
    keys = {citation: key for key, citation in reversed(citations.items()) if citation}
    for citation, key in reversed(keys.items()):
        matches = [entry for phrase, entry in library.items() if phrase in citation]
        entries += matches or [_note_only(key, citation)]
    return "\n\n".join(dict.fromkeys(entries + given)) + "\n"


def _note_only(name: str, citation: str) -> str:
    key = re.sub(r"[^A-Za-z0-9_]", "_", name)
    # BibTeX counts even an escaped brace, so an unpaired one would swallow the next entries.
    note = for_latex(citation.replace("{", "(").replace("}", ")"))
    return f"@misc{{{key},\n  key = {{{for_latex(key)}}},\n  note = {{{note}}},\n}}"


def _library() -> dict[str, str]:
    """Return the shipped entries, by the phrase that cites each."""
    text = (files("hmrs.workflow.report") / "templates" / "references.bib").read_text("utf-8")
    return dict(re.findall(r"^% cited as: (.+)\n(@(?:.+\n)+?\})$", text, re.MULTILINE))
