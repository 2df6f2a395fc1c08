"""What each pair of features is promised to do, by the table of limits that `plan` reads.

Run this file to write the manual's page anew.
"""

from pathlib import Path

from combination_tables import FEATURES, with_implied

from hmrs._pipeline.combinations import LIMITS

PAGE = Path(__file__).parents[1] / "docs/reference/combinations.md"
START, END = "<!-- generated: start -->\n", "<!-- generated: end -->\n"
SYMBOLS = {"refusal": "✗", "warning": "!", "note": "n", None: "✓"}


def limits_of(features):
    features = with_implied(features)
    return [limit for limit in LIMITS if {limit.first, limit.second} <= features]


def worst_level(features):
    """Return "refusal", "warning", "note", or None if nothing is off."""
    levels = [limit.level for limit in limits_of(features)]
    return next((level for level in SYMBOLS if level in levels), None)


def generated_part():
    names = list(FEATURES)
    numbers = [str(k + 1) for k in range(len(names) - 1)]
    matrix = [
        [f"{k + 1} {name}", *(SYMBOLS[worst_level([name, other])] for other in names[:k])]
        for k, name in enumerate(names)
    ]
    limits = [[f"{limit.first}, {limit.second}", limit.level, limit.text] for limit in LIMITS]
    return "\n".join(
        [
            _table(["", *numbers], matrix),
            "## What is off\n",
            _table(["Features", "Gives a", "It says"], limits),
            "## The simulated features\n",
            _table(["Feature", "In the test"], FEATURES.items()),
        ]
    )


def _table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    padded = ([*cells, *[""] * (len(header) - len(cells))] for cells in lines)
    return "".join(f"| {' | '.join(cells)} |\n" for cells in padded)


def page_with_matrix():
    before, rest = PAGE.read_text(encoding="utf-8").split(START)
    return before + START + generated_part() + END + rest.split(END)[1]


if __name__ == "__main__":
    PAGE.write_text(page_with_matrix(), encoding="utf-8")
