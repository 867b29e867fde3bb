"""Keeping the day: its database, its disk, and its second copy."""
