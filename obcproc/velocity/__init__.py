"""Picking, layer fitting, and registration of P-SV to P-P."""
