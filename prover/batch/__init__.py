"""Many problems in one run, locally or on Dask."""
