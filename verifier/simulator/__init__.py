"""A plain simulator of the plant. It shares no encoding with the model, and is its reference."""
