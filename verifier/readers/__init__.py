"""Text and files in, plants out."""
