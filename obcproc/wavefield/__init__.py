"""Calibration, separation, deconvolution and multiples."""
