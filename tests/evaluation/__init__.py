import os

LONG_RUN = bool(os.environ.get("LONG_RUN"))
"""Whether to compare every reference value, and many more generated systems."""
