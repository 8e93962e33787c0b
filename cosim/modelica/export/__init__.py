"""A sequence of assignments to C, a model description and an archive."""
