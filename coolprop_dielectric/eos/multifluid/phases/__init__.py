"""Phase equilibrium: the stability test, the flash at (T, p), and saturated states."""
