"""A Keithley 2400 and a 2700 or 2750, wired to stakes in the ground."""
