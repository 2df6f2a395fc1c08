"""Who descends from whom, and which of those pairs rest on an undecided direction."""

from collections.abc import Collection, Sequence

import numpy as np


class Paths:
    """The directed paths of a DAG. Sets of nodes are bit masks, which stay small at any size."""

    def __init__(self, parents: Sequence[Sequence[int]], order: Sequence[int]) -> None:
        self.parents = parents
        self.order = np.asarray(order)
        self.children: list[list[int]] = [[] for _ in parents]
        for child, its_parents in enumerate(parents):
            for parent in its_parents:
                self.children[parent].append(child)
        # A node's bit is its place in the order, so that a mask lists causes first.
        self._bits = [1 << place for place in np.argsort(order).tolist()]
        self._reached = self._bits.copy()
        for node in self.order[::-1]:
            for child in self.children[node]:
                self._reached[node] |= self._reached[child]

    def count(self, node: int) -> int:
        return self._reached[node].bit_count() - 1

    def descendants(self, node: int) -> list[int]:
        """Return them in causal order."""
        mask = self._reached[node] ^ self._bits[node]
        packed = np.frombuffer(mask.to_bytes(len(self.order) // 8 + 1, "little"), np.uint8)
        return self.order[np.flatnonzero(np.unpackbits(packed, bitorder="little"))].tolist()

    def firm(
        self, pairs: Sequence[tuple[int, int]], undecided: Collection[tuple[int, int]]
    ) -> list[bool]:
        """Say for each pair whether its paths are the same however one undecided edge points."""
        # What a node would newly reach through each undecided parent, were that edge turned.
        opened: list[dict[int, int]] = [{} for _ in self.parents]
        for parent, node in undecided:
            opened[node][parent] = self._bits[parent]
            for sibling in self.children[parent]:
                if sibling != node:
                    opened[node][parent] |= self._reached[sibling]
        below, uncertain = [0] * len(opened), [0] * len(opened)
        for node in self.order[::-1].tolist():
            for child in self.children[node]:
                below[node] |= self._reached[child] if node in opened[child] else below[child]
                for other, mask in opened[child].items():
                    if other != node:
                        below[node] |= mask
            uncertain[node] = below[node]
            for mask in opened[node].values():
                uncertain[node] |= mask
        return [not uncertain[cause] & self._bits[effect] for cause, effect in pairs]
