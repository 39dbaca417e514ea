"""The backends, one for each `home` in `eos/traits.py`."""
