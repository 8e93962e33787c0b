"""Reports: a run or a study as one HTML file, as a figure, and in a notebook."""
