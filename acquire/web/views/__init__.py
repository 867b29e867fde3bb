"""What the plots draw, as JSON."""
