"""Layers from head waves: intercept times, plus-minus, the GRM and time-terms."""
