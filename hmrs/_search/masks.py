"""Sets of nodes as bit masks, which are cheap to combine and to use as cache keys."""

from collections.abc import Iterable


def members(mask: int) -> list[int]:
    nodes = []
    while mask:
        lowest = mask & -mask
        nodes.append(lowest.bit_length() - 1)
        mask ^= lowest
    return nodes


def mask_of(nodes: Iterable[int]) -> int:
    return sum(1 << int(node) for node in nodes)
