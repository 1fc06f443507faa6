"""Containers, encodings and separators: from bytes to grids of text."""
