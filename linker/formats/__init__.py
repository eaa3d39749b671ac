"""Readers and writers of linkset files."""
