"""Driving the instruments: what the crew asks of them, and what they do next."""
