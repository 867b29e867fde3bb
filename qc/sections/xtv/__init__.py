"""XTV: velocity against depth at each midpoint, by stripping layers off its time curve."""
