"""Quick looks at a day, for the command and the page."""
