"""The model of each page, and nothing else."""
