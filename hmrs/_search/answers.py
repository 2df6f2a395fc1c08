"""The search's cache: the best parents, and their score, for each node and set of candidates.

A question is a node and its candidate parents, and a score answers it. Its key is the exclusive or
of a random 64-bit tag for each candidate and one for the node (Zobrist hashing), so that a change
of one candidate is one operation.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hmrs._compiled import inner, kernel

RECORD = np.dtype(
    [("key", "i8"), ("score", "f8"), ("start", "i8"), ("count", "i4"), ("node", "i4")], align=True
)
ANSWERED, ASKED, POOLED = range(3)
UNKNOWN = -1


class Answers(NamedTuple):
    """Records `tally[ANSWERED]` up to `tally[ASKED]` wait for the score.

    A record's nodes are `pool[start : start + count]`. They are the sorted candidates until the
    question is answered. Then they are the sorted parents, and the record has their count and
    score.
    """

    records: np.ndarray
    pool: np.ndarray
    # A hash table of record numbers, at most half full.
    slots: np.ndarray
    tally: np.ndarray


def no_answers(p: int) -> Answers:
    size = 1 << (16 * p + 1024).bit_length()
    slots = np.full(2 * size, UNKNOWN, np.int32)
    return Answers(
        np.empty(size, RECORD), np.empty(4 * size, np.int32), slots, np.zeros(3, np.int64)
    )


def with_room(answers: Answers) -> Answers:
    """Return the same answers, in larger arrays if these are filling up."""
    records, pool, slots, tally = answers
    if _is_crowded(tally[POOLED], pool):
        answers = answers._replace(pool=np.resize(pool, 2 * len(pool)))
    if _is_crowded(tally[ASKED], records):
        slots = np.full(2 * len(slots), UNKNOWN, np.int32)
        answers = answers._replace(records=np.resize(records, 2 * len(records)), slots=slots)
        _enter_all(answers)
    return answers


@inner
def is_filling_up(answers: Answers) -> bool:
    records, pool, _, tally = answers
    return _is_crowded(tally[POOLED], pool) or _is_crowded(tally[ASKED], records)


@inner
def _is_crowded(used: int, array: np.ndarray) -> bool:
    return 4 * used > 3 * len(array)


@kernel
def _enter_all(answers: Answers) -> None:
    for number in range(answers.tally[ASKED]):
        answers.slots[slot_of(answers.slots, answers.records, answers.records[number].key)] = number


@inner
def slot_of(slots: np.ndarray, records: np.ndarray, key: int) -> int:
    """Return the slot that holds the key's record number, or the empty one where it belongs."""
    slot = key & (len(slots) - 1)
    while slots[slot] != UNKNOWN and records[slots[slot]].key != key:
        slot = (slot + 1) & (len(slots) - 1)
    return slot


@inner
def accept(answers: Answers) -> None:
    """Take the waiting records as answered, and free the room of the candidates not chosen."""
    records, pool, _, tally = answers
    if tally[ANSWERED] < tally[ASKED]:
        end = records[tally[ANSWERED]].start
        for number in range(tally[ANSWERED], tally[ASKED]):
            record = records[number]
            for k in range(record.count):
                pool[end + k] = pool[record.start + k]
            record.start = end
            end += record.count
        tally[ANSWERED] = tally[ASKED]
        tally[POOLED] = end


@lru_cache(8)
def random_tags(count: int) -> np.ndarray:
    """Return the same tags on every run. They name sets, and have no effect on any result."""
    tags = np.random.default_rng(count).integers(-(2**63), 2**63, count)
    tags.flags.writeable = False
    return tags
