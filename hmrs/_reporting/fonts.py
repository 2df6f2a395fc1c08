"""What matplotlib warns of while it draws, for a reader of the report."""

import warnings
from collections.abc import Iterable

from hmrs._notices import Notice, message_of

_NO_GLYPH = Notice(
    "missing_glyphs",
    "Some letters may show as boxes in PNG pictures. graph.svg and the tables have them.",
    level="warning",
)
# matplotlib warns once for each letter or script that its font lacks, in no category of their own.
_OF_GLYPHS = ("Glyph", "not support")


def drawing_cautions(caught: Iterable[warnings.WarningMessage]) -> list[str]:
    """Return each warning once, with a single one for all the letters that a font lacks."""
    cautions: set[str] = set()
    for warning in caught:
        message = message_of(warning.message)
        cautions.add(_NO_GLYPH if any(words in message for words in _OF_GLYPHS) else message)
    return sorted(cautions)
