"""Sensors, actuators and other assets, with their faults."""
