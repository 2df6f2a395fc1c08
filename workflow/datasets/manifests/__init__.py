"""A manifest for each public source, and beside it a module if its derivation needs one."""
