"""What a study hands to the report."""

from dataclasses import dataclass, field

from hmrs._reporting.exhibits import Picture, Table


@dataclass
class Content:
    """The sections of report.html. The terminal shows `headline` and `remarks`.

    `citations` are the study's sources, which join those of its methods and data in references.bib.
    """

    findings: list[str]
    headline: Table
    tables: list[Table]
    pictures: list[Picture]
    troubles: list[Table] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    sources: list[Table] = field(default_factory=list)
    citations: list[str] = field(default_factory=list)
