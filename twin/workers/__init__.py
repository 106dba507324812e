"""Where jobs run: in this process, on the machine's cores, or on a Dask cluster."""
