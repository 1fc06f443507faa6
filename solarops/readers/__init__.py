"""Bytes in, observations out."""
