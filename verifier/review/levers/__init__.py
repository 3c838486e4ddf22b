"""The review of a lever frame."""
