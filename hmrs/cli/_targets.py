"""What each experiment intervened on, from a CSV or YAML file."""

import csv
from pathlib import Path

import yaml

from hmrs._escaping import from_spreadsheet
from hmrs._reading.grid import clean_name

_FORMS = (
    "Write a CSV file with the header condition,target and a row for each pair, "
    "or YAML such as 'drug: [akt, mek]'."
)


def read_targets(path: Path) -> dict[str, list[str]]:
    """A condition without a target, such as a control, may be left out or have an empty one."""
    try:
        text = path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        raise ValueError(f"--targets: {path} is not UTF-8 text. {_FORMS}") from None
    pairs = _csv_pairs(text, path)
    targets: dict[str, list[str]] = {}
    for condition, target in _yaml_pairs(text, path) if pairs is None else pairs:
        names = targets.setdefault(clean_name(condition), [])
        name = clean_name(target)
        if name:
            names.append(name)
    return targets


def _csv_pairs(text: str, path: Path) -> list[tuple[str, str]] | None:
    for delimiter in ",;\t":
        header, *rows = list(csv.reader(text.splitlines(), delimiter=delimiter)) or [[]]
        if [cell.strip().casefold() for cell in header] != ["condition", "target"]:
            continue
        for line, row in enumerate(rows, start=2):
            if any(row[2:]):
                raise ValueError(f"--targets: line {line} of {path} has over two cells. {_FORMS}")
        cells = ([*map(from_spreadsheet, row), ""] for row in rows if any(row))
        return [(row[0], row[1]) for row in cells]
    return None


def _yaml_pairs(text: str, path: Path) -> list[tuple[str, str]]:
    """Read the nodes, so that every name is text and a repeated key loses nothing."""
    try:
        document = yaml.compose(text, yaml.BaseLoader)
    except yaml.YAMLError as error:
        raise ValueError(f"--targets: {path} cannot be read. {_FORMS} {error}") from None
    refusal = ValueError(f"--targets: {path} does not list conditions and targets. {_FORMS}")
    if not isinstance(document, yaml.MappingNode):
        raise refusal
    pairs = []
    for key, value in document.value:
        for entry in value.value if isinstance(value, yaml.SequenceNode) else [value]:
            if not (isinstance(key, yaml.ScalarNode) and isinstance(entry, yaml.ScalarNode)):
                raise refusal
            pairs.append((key.value, entry.value))
    return pairs
