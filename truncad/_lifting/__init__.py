"""`lifted`: other people's names for `math`, NumPy and SciPy, rebound to twins for a while."""
