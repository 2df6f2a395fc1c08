"""The table, the roles of its rows, the kinds of its columns, and prior knowledge."""
