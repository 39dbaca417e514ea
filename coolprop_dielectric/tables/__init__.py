"""Users' tables: the one reader and writer behind `batch`, `infer`, `reduce`, `fit` and `plot`. Internal.

`guess` makes a `Schema` from a table's head. `read` turns rows into numbers by that schema, and `check` gives
questions about them.
"""
