"""Pictures, tables and pages, in which the text of users stays text."""
