"""From rows of cells to numbers, as a schema says. Nothing is guessed here."""
