"""Ground with stakes in it, and what goes wrong with them."""
