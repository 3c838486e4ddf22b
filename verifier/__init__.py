"""dogchart: a formal safety verifier for railway interlockings."""
