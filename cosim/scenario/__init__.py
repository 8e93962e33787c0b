"""Scenario files, their validation, and one run."""
