"""Discrete-event co-simulation of FMU plants with faulty instruments, maintenance, links and control."""
