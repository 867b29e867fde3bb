"""Quick looks beyond the first breaks. But for the sweep, no verdict waits for any of this."""
