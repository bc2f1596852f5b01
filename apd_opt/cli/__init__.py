"""Thin commands over the library, one to a file."""
