"""Simulated days to learn on. They stand apart, so that a live day does not load the simulators."""

from acquire.training.lessons._lessons import LESSONS, lesson

__all__ = ["LESSONS", "lesson"]
