"""The plant: checked, frozen railway objects, each with the place it came from."""
