"""A plant as guarded actions, hazards and candidate lemmas."""
