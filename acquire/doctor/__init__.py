"""Checks of a machine and a session before a day. They change nothing."""
