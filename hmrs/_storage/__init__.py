"""Atomic files, and the records that they hold."""
