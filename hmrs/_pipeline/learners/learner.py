"""What every way of finding a graph offers."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from hmrs._pipeline.design import Design
from hmrs._pipeline.result import Result
from hmrs._pipeline.search import Pair


class Declined(NamedTuple):
    """Why a learner gives no graph. The next one tells the user."""

    reason: str
    # False if its model fits the rows, and it is the experiments that contradict it.
    is_misfit: bool = True


class LearntGraph(ABC):
    @property
    @abstractmethod
    def pairs(self) -> list[Pair]:
        """Each edge's cause and effect, as columns of the design's table."""

    @abstractmethod
    def finish(self, design: Design) -> Result:
        """Weigh the evidence for each edge, and fit the equations that answer questions."""


class GraphLearner(ABC):
    # What the display of progress says meanwhile.
    label = "Choosing the model"

    @abstractmethod
    def applies(self, design: Design) -> bool:
        """Whether the stages have left what this learner needs."""

    @abstractmethod
    def learn(self, design: Design, objection: Declined | None) -> LearntGraph | Declined:
        """`objection` is that of the last learner that declined."""
