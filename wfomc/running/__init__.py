"""Child processes, and many tasks on them: here or on a Dask cluster."""
