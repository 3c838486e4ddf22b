"""A route table as a controller."""
