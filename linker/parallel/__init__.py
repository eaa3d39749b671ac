"""Threads and Dask behind one small interface."""
