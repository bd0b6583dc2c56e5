"""Transformations from one system to another."""
