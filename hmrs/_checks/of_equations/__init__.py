"""Checks that each equation describes its variable."""
