"""High-resolution P-P and P-SV images from four-component ocean-bottom recordings."""
