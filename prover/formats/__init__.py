"""Readers and writers for the four file formats."""
