"""Scalar equations to a sequence of assignments."""
