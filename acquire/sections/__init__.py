"""Depth sections of a day, for the command, the page and the report."""
