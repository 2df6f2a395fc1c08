"""An equation for each column: its kind, the form of each parent, and the conditions."""
