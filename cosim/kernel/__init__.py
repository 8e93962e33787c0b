"""The clock, signals, random streams and the component protocol."""
