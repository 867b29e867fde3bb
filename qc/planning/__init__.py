"""From a guess at the ground and a target depth, to a survey that will see it."""
