"""Draws a layout in the manner of a control panel. Start with `drawing.py`, which names the stages."""
