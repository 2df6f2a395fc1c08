"""The compiled moves of the search over orders.

They never call a score. `advance` runs until it lacks one, leaves its questions in `answers` and
returns. Called again once they are answered, it goes on from where it was. So one piece of machine
code serves scores written in Python and compiled ones alike.
"""

from typing import NamedTuple

import numpy as np

from hmrs._compiled import inner, kernel
from hmrs._compiled.algebra import copy

from .answers import ANSWERED, ASKED, POOLED, UNKNOWN, Answers, accept, slot_of

# Smaller gains are rounding error, and taking them would make the result depend on units.
LEAST_GAIN = 1e-4

# The rows of `State.starts`: a node's neighbours, and the nodes that must precede and follow it.
NEIGHBOURS, BEFORE, AFTER = range(3)
# The rows of `State.now` and `State.saved`. CHOICE is each node's record among the answers.
ORDER, PLACE, CHOICE = range(3)

# A node's `tag` stands for it as a candidate parent, and its `child_tag` as the one that is asked
# about.
NODE = np.dtype(
    [("tag", "i8"), ("child_tag", "i8"), ("queued", "?"), ("stale", "?"), ("moving", "?")],
    align=True,
)
REVERSAL = np.dtype([("cause", "i8"), ("effect", "i8"), ("loss", "f8")])
CONTROL = np.dtype(
    [
        # The nodes that wait to be moved are `queued` places of a ring, from `head`.
        ("head", "i8"),
        ("queued", "i8"),
        # How many nodes have new candidates, and whether a change of parents sets them moving.
        ("stale", "i8"),
        ("adapt", "i8"),
        # The reversal that is next, or under way if `cause` is not negative.
        ("reversal", "i8"),
        ("cause", "i8"),
        ("effect", "i8"),
        # No reversal starts once this many questions have been asked.
        ("last_question", "i8"),
        ("patience", "i8"),
    ]
)
QUEUE, STALE = range(2)
# Numbers from 32-bit arrays are widened, or each function would be compiled for both widths.
Index = int | np.int64


class State(NamedTuple):
    now: np.ndarray
    saved: np.ndarray
    nodes: np.ndarray
    waiting: np.ndarray
    # The sorted nodes of one kind for a node are listed[starts[kind, node]:starts[kind, node + 1]].
    starts: np.ndarray
    listed: np.ndarray
    allowed: np.ndarray
    reversals: np.ndarray
    control: np.ndarray


@kernel
def advance(state: State, answers: Answers) -> bool:
    """Move the queued nodes, then try the reversals. Return whether it stopped to ask."""
    control = state.control[0]
    accept(answers)
    while True:
        if control.stale:
            if not _refresh(state, answers):
                return True
        elif control.queued:
            node = np.int64(state.waiting[QUEUE, control.head])
            target = _best_place(state, answers, node)
            if target == UNKNOWN:
                return True
            control.head = (control.head + 1) % len(state.nodes)
            control.queued -= 1
            state.nodes[node].queued = False
            _move(state, node, target)
        elif control.cause >= 0:
            _end_reversal(state, answers)
        elif control.reversal < len(state.reversals):
            _begin_reversal(state, answers)
        else:
            return False


@inner
def _ask(state: State, answers: Answers, key: int, node: int, limit: int, flipped: int) -> Index:
    """Return the record for `node` with the neighbours placed before `limit`, or UNKNOWN.

    The node `flipped` counts as lying on the other side. A new question is noted if there is room.
    """
    records, pool, slots, tally = answers
    slot = slot_of(slots, records, key)
    if slots[slot] != UNKNOWN:
        return np.int64(slots[slot]) if slots[slot] < tally[ANSWERED] else UNKNOWN
    first = state.starts[NEIGHBOURS, node]
    last = state.starts[NEIGHBOURS, node + 1]
    if tally[ASKED] < len(records) and tally[POOLED] + last - first <= len(pool):
        record = records[tally[ASKED]]
        record.key = key
        record.node = node
        record.start = tally[POOLED]
        for k in range(first, last):
            other = state.listed[k]
            earlier = state.now[PLACE, other] < limit
            if earlier != (other == flipped) and state.allowed[other, node]:
                pool[tally[POOLED]] = other
                tally[POOLED] += 1
        record.count = tally[POOLED] - record.start
        slots[slot] = tally[ASKED]
        tally[ASKED] += 1
    return UNKNOWN


@inner
def _refresh(state: State, answers: Answers) -> bool:
    """Give the stale nodes their parents. Queue each that changes, and its old and new parents."""
    control = state.control[0]
    now = state.now
    nodes = state.nodes
    pool = answers.pool
    still_stale = 0
    for index in range(control.stale):
        node = np.int64(state.waiting[STALE, index])
        key = nodes[node].child_tag
        here = np.int64(now[PLACE, node])
        for k in range(state.starts[NEIGHBOURS, node], state.starts[NEIGHBOURS, node + 1]):
            other = state.listed[k]
            if now[PLACE, other] < here and state.allowed[other, node]:
                key ^= nodes[other].tag
        choice = _ask(state, answers, key, node, here, UNKNOWN)
        if choice == UNKNOWN:
            state.waiting[STALE, still_stale] = node
            still_stale += 1
            continue
        if control.adapt:
            old = answers.records[now[CHOICE, node]]
            new = answers.records[choice]
            changed = old.count != new.count
            for k in range(min(old.count, new.count)):
                changed |= pool[old.start + k] != pool[new.start + k]
            if changed:
                _enqueue(state, node)
                for record in (old, new):
                    for k in range(record.count):
                        _enqueue(state, np.int64(pool[record.start + k]))
        now[CHOICE, node] = choice
        nodes[node].stale = False
    control.stale = still_stale
    return still_stale == 0


@inner
def _enqueue(state: State, node: int) -> None:
    control = state.control[0]
    if not state.nodes[node].queued:
        state.nodes[node].queued = True
        state.waiting[QUEUE, (control.head + control.queued) % len(state.nodes)] = node
        control.queued += 1


@inner
def _best_place(state: State, answers: Answers, node: int) -> Index:
    """Walk the node past its neighbours, both ways. Return its best place, or UNKNOWN.

    A walk ends after `patience` steps in a row that change the score and do not beat its best.
    """
    control = state.control[0]
    now = state.now
    records = answers.records
    starts = state.starts
    listed = state.listed
    p = len(state.nodes)
    here = np.int64(now[PLACE, node])
    current = records[now[CHOICE, node]]
    best_gain = 0.0
    target = here
    complete = True
    for direction in range(-1, 2, 2):
        # Distances run from `here` in the direction of the walk.
        barrier = p
        kind = BEFORE if direction < 0 else AFTER
        for k in range(starts[kind, node], starts[kind, node + 1]):
            barrier = min(barrier, direction * (now[PLACE, listed[k]] - here))
        if node == (control.cause if direction < 0 else control.effect):
            # The ends of an edge that is being reversed must not pass each other again.
            other_end = control.cause + control.effect - node
            barrier = min(barrier, direction * (now[PLACE, other_end] - here))
        key = current.key
        walked = 0
        setbacks = 0
        others_gain = gain = walk_best_gain = 0.0
        while setbacks < control.patience:
            other = UNKNOWN
            distance = barrier
            for k in range(starts[NEIGHBOURS, node], starts[NEIGHBOURS, node + 1]):
                if walked < direction * (now[PLACE, listed[k]] - here) < distance:
                    other = listed[k]
                    distance = direction * (now[PLACE, listed[k]] - here)
            if other == UNKNOWN:
                break
            walked = distance
            other_place = here + direction * distance
            other_current = records[now[CHOICE, other]]
            key ^= state.nodes[other].tag * state.allowed[other, node]
            other_key = other_current.key ^ state.nodes[node].tag * state.allowed[node, other]
            node_choice = _ask(state, answers, key, node, other_place + (direction > 0), UNKNOWN)
            other_choice = _ask(state, answers, other_key, other, other_place, node)
            if node_choice == UNKNOWN or other_choice == UNKNOWN:
                # Go on, to ask at once about every step that is sure to be taken.
                complete = False
                setbacks += 1
                walk_best_gain = np.inf
                continue
            others_gain += records[other_choice].score - other_current.score
            last_gain = gain
            gain = others_gain + records[node_choice].score - current.score
            if gain > best_gain + LEAST_GAIN:
                best_gain, target = gain, other_place
            if gain > walk_best_gain + LEAST_GAIN:
                walk_best_gain = gain
                setbacks = 0
            elif abs(gain - last_gain) > LEAST_GAIN:
                setbacks += 1
    return target if complete else UNKNOWN


@inner
def _move(state: State, node: int, target: int) -> None:
    now = state.now
    here = now[PLACE, node]
    if target != here:
        direction = 1 if target > here else -1
        for position in range(here, target, direction):
            now[ORDER, position] = now[ORDER, position + direction]
            now[PLACE, now[ORDER, position]] = position
        now[ORDER, target] = node
        now[PLACE, node] = target
        _mark_stale(state, node)


@inner
def _mark_stale(state: State, moved: int) -> None:
    control = state.control[0]
    first = state.starts[NEIGHBOURS, moved]
    for k in range(first - 1, state.starts[NEIGHBOURS, moved + 1]):
        node = moved if k < first else state.listed[k]
        if not state.nodes[node].stale:
            state.nodes[node].stale = True
            state.waiting[STALE, control.stale] = node
            control.stale += 1


@inner
def _begin_reversal(state: State, answers: Answers) -> None:
    """Move the effect before the cause, with those of its ancestors that lie between them."""
    control = state.control[0]
    now = state.now
    saved = state.saved
    nodes = state.nodes
    reversal = state.reversals[control.reversal]
    cause = reversal.cause
    effect = reversal.effect
    record = answers.records[now[CHOICE, effect]]
    is_edge = False
    for k in range(record.count):
        is_edge |= answers.pool[record.start + k] == cause
    if not is_edge or answers.tally[ASKED] >= control.last_question:
        control.reversal += 1
        return

    start = now[PLACE, cause]
    end = now[PLACE, effect]
    ruled_out = False
    moving = 0
    nodes[effect].moving = True
    for position in range(end, start, -1):
        node = now[ORDER, position]
        if nodes[node].moving:
            moving += 1
            record = answers.records[now[CHOICE, node]]
            for k in range(record.count):
                other = answers.pool[record.start + k]
                nodes[other].moving |= now[PLACE, other] > start
            for k in range(state.starts[BEFORE, node], state.starts[BEFORE, node + 1]):
                other = state.listed[k]
                nodes[other].moving |= now[PLACE, other] > start
                ruled_out |= other == cause
    if ruled_out:
        for position in range(start, end + 1):
            nodes[now[ORDER, position]].moving = False
        reversal.loss = np.inf
        control.reversal += 1
        return

    _copy(now, saved)
    next_moving = start
    next_staying = start + moving
    for position in range(start, end + 1):
        node = np.int64(saved[ORDER, position])
        if nodes[node].moving:
            nodes[node].moving = False
            _mark_stale(state, node)
            place = next_moving
            next_moving += 1
        else:
            place = next_staying
            next_staying += 1
        now[ORDER, place] = node
        now[PLACE, node] = place
    control.cause, control.effect = cause, effect


@inner
def _end_reversal(state: State, answers: Answers) -> None:
    """Note the score that the reversal lost, and undo it unless that is negative."""
    control = state.control[0]
    now = state.now
    saved = state.saved
    loss = 0.0
    for node in range(len(state.nodes)):
        if now[CHOICE, node] != saved[CHOICE, node]:
            loss += answers.records[saved[CHOICE, node]].score
            loss -= answers.records[now[CHOICE, node]].score
    if not loss <= -LEAST_GAIN:
        _copy(saved, now)
        loss = max(loss, 0.0)
    state.reversals[control.reversal].loss = loss
    control.reversal += 1
    control.cause = control.effect = UNKNOWN


@inner
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    for row in range(len(source)):
        copy(source[row], target[row])
