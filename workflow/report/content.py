"""What a study hands to the report."""

from dataclasses import dataclass, field

from hmrs._reporting.exhibits import Picture, Table


@dataclass
class Content:
    """The sections of report.html. The terminal shows `headline` and `remarks`."""

    findings: list[str]
    headline: Table
    tables: list[Table]
    pictures: list[Picture]
    troubles: list[Table] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    sources: list[Table] = field(default_factory=list)
