"""A recorded day played again, and training on it."""
