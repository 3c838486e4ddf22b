"""Writes plants as `.ixl` text, and their tables as spreadsheets."""
