"""Instruments that Spreadwatch drives: links, protocols, and one interface for each kind."""
