"""Parameters: how each is declared, and the values that one call gives them."""
