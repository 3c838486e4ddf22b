"""What `verify` does for continuous integration: stored proofs, and comparison with an earlier commit."""
