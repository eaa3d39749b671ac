"""Link two datasets."""
