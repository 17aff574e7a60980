"""Geometry, orientation, wiring and bad traces."""
