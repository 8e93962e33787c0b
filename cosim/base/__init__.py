"""What every layer needs: errors, wording, files, the cache, settings, durations, distributions, formulas."""
