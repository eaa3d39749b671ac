"""Measuring the linker on folders of tasks that have a gold standard."""
