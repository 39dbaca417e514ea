"""From a table's head to its schema. Every function here is pure: it reads no file, and prints nothing.

`layout` finds the header and the samples. `description` then reads the headings, and one of `purposes` takes the
columns that a command needs, with `quantities`, `components` and `conditions`.
"""
