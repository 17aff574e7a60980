"""Settings, the passes over a line, and their execution on Dask."""
