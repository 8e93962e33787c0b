"""Communication at the level of messages."""
