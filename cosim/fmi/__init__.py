"""Plants as FMUs."""
