"""Finds the parameter tables among a file's cells."""
