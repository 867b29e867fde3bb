"""Depth sections from the corrected fields. Each method gives a `Section`, or says what it lacks."""
