"""Compares the logic with the layout: where to look for a counterexample, and which cell to blame for one.

Nothing here decides a verdict.
"""
