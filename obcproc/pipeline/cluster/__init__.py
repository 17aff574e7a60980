"""Where tasks run: starting Dask, checking its workers, and waiting for them."""
