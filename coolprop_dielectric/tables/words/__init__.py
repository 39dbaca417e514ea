"""What a heading, a unit or a remark says."""
