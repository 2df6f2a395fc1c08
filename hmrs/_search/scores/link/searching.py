"""The moves and the link's score in one piece of machine code.

Most questions come a few at a time, and answering them takes less time than a return to Python.
"""

import numpy as np

from hmrs._compiled import kernel
from hmrs._search.answers import ANSWERED, ASKED, Answers, is_filling_up
from hmrs._search.moves import State, advance

from .kernels import Model, choose_parents


@kernel
def advance_answering(
    state: State, answers: Answers, model: Model, most_at_once: int, most_in_all: int
) -> bool:
    """Advance as `advance` does, but stop to ask only beyond these numbers of questions."""
    records, pool, _, tally = answers
    last = tally[ASKED] + most_in_all
    while advance(state, answers):
        waiting = records[tally[ANSWERED] : tally[ASKED]]
        if len(waiting) > most_at_once or tally[ASKED] > last or is_filling_up(answers):
            return True
        choose_parents(model, waiting, pool, np.int64(0), np.int64(1))
    return False
