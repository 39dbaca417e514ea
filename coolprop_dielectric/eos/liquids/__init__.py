"""Liquids with no equation of state in common, whose volumes add. CoolProp is loaded only for its own fluids."""
