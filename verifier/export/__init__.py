"""The model in forms that other model checkers read."""
