"""The view of each page, and nothing else."""
