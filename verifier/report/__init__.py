"""Reports as text, JSON and other formats."""
