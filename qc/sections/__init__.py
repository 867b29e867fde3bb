"""Depth sections from the corrected fields. Each method gives one, or says what it lacks."""
