"""What the rows' numbers say against the way that they were read."""
