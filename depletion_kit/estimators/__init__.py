"""Depletion estimators: arrays in, results out."""
