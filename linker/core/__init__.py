"""What every other package may import: errors, results, progress and vocabulary."""
