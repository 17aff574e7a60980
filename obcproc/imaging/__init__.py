"""Rays, moveout, depth-point offsets and stitching."""
