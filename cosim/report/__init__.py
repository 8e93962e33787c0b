"""HTML reports and plots of runs and studies."""
