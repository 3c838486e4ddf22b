"""Proof and search over a transition system, with Z3. No railway word belongs here."""
