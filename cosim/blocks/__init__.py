"""General-purpose components."""
