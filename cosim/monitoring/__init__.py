"""Fault detectors and soft sensors."""
