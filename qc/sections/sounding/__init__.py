"""Soundings cut from the resistance field, inverted for layers and merged into a section."""
