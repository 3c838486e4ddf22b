"""Certificates: what they hold, how they are written, and where they are kept."""
