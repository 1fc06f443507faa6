"""Formats that are no tables, each with a reader of its own."""
