"""Crews, spares and maintenance policies."""
