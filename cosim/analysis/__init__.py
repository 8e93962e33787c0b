"""Tools for plant history."""
