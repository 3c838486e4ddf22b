"""dogchart: a formal safety verifier for railway interlockings.

The names in `__all__` are the public API. Everything else may change.
"""

from verifier.api import load, verify
from verifier.plant.place import InputError, Place, Problem
from verifier.plant.plant import Plant
from verifier.results import Report, Result, Step, Verdict

__all__ = ["InputError", "Place", "Plant", "Problem", "Report", "Result", "Step", "Verdict", "load", "verify"]
