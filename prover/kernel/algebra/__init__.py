"""Exact functions, their comparison, and bounds in one variable. Every kind of proof uses them."""
