"""Markdown tables, printed a row at a time."""

from collections.abc import Sequence


def print_header(labels: Sequence[str], figures: Sequence[str]) -> None:
    """Labels are aligned left, and the figures after them right."""
    print_row([*labels, *figures])
    print_row(["---"] * len(labels) + ["---:"] * len(figures))


def print_row(cells: Sequence[str]) -> None:
    print("|", " | ".join(cell.replace("|", r"\|") for cell in cells), "|", flush=True)
