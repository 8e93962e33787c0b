"""What every layer needs: errors, text files, the cache, settings, durations, distributions, formulas."""
