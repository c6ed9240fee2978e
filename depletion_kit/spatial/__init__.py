"""Pings to effort, grids and kriging."""
