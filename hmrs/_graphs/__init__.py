"""Graphs apart from any data."""
