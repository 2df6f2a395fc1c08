"""Which real tables are averaged together, and how a model-labelled truth is marked."""

from typing import Any

from ..planning.plan import Cell

MODEL_LABELLED = "model-labelled"


def marked(name: str, source: dict[str, Any]) -> str:
    return f"{name} ({MODEL_LABELLED})" if source.get("model_labelled") else name


def truth_by(source: dict[str, Any]) -> str:
    """Say who labelled a table's truth, or nothing if no manifest says."""
    words = {"model": MODEL_LABELLED, "source and model": f"partly {MODEL_LABELLED}"}
    labeller = source.get("truth_by", "")
    return words.get(labeller, labeller)


def groups_in_means(cells: list[Cell]) -> dict[str, dict[str, str]]:
    """Return each group's tables, each with the source that it counts as.

    A group is the tables of one role. If some of them have a model-labelled truth, the others are
    a group of their own as well.
    """
    by_role: dict[str, list[Cell]] = {}
    for cell in cells:
        if cell.kind == "real" and cell.source["counts_as"]:
            by_role.setdefault(f"{cell.source['role'] or 'own'} tables", []).append(cell)
    groups = {}
    for name, members in by_role.items():
        published = [cell for cell in members if not cell.source.get("model_labelled")]
        if len(published) == len(members):
            groups[name] = members
            continue
        groups[f"{name} with {MODEL_LABELLED} truths"] = members
        if published:
            groups[f"{name} without {MODEL_LABELLED} truths"] = published
    return {
        name: {cell.protocol: cell.source["counts_as"] for cell in members}
        for name, members in groups.items()
    }


def groups_apart(cells: list[Cell]) -> dict[str, dict[str, str]]:
    """Return the tables that are in no mean, in the same form. Those of a source stay together."""
    apart = [cell for cell in cells if cell.kind == "real" and not cell.source["counts_as"]]
    families = [cell.source.get("family") for cell in apart]
    groups: dict[str, dict[str, str]] = {}
    for cell, family in zip(apart, families, strict=True):
        is_one_of_several = family and families.count(family) > 1
        name = f"{family} tables" if is_one_of_several else f"table {cell.protocol}"
        groups.setdefault(marked(name, cell.source), {})[cell.protocol] = cell.protocol
    return groups
