"""Rows of cells from CSV, TSV and xlsx files, and cells as numbers."""
