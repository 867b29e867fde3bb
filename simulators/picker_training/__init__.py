"""Made-up records with known first breaks, and the training of the picker's network on them."""
