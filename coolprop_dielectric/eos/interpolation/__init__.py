"""The routes that spare most states of a long array a flash of their own: series, and shared stability tests."""
