"""Random earths and surveys for `synth`, to try the velocity analysis on lines that it was not made for."""

import numpy as np


def random_model(seed, stations=8):
    """The sections of a model file. Water, trends, layering, attenuation, source and noise all vary with the seed."""
    rng = np.random.default_rng(seed)
    water_m, water_m_s = rng.uniform(300, 1600), rng.uniform(1480, 1520)
    firm, length_m = rng.random() < 0.3, 25.0 * (stations - 1)
    vp0_m_s = water_m_s * (rng.uniform(1.04, 1.12) if firm else rng.uniform(0.95, 1.02))
    vp_per_m = rng.uniform(0.4, 0.95)
    vs0_m_s, vs_growth = rng.uniform(130, 220) if firm else rng.uniform(20, 70), rng.uniform(16, 30)
    qp, qs = rng.uniform(90, 300), rng.uniform(45, 200)

    bases_m = [rng.uniform(4, 14)]
    while bases_m[-1] < 1100:
        thin = bases_m[-1] > 40 and rng.random() < 0.15
        bases_m.append(
            bases_m[-1] + (rng.uniform(14, 25) if thin else (20 + 0.35 * bases_m[-1]) * rng.uniform(0.6, 1.5))
        )
    layers, sign = [], 1
    for top_m, base_m in zip([0, *bases_m], bases_m, strict=False):
        middle_m = (top_m + base_m) / 2
        sign = -sign if rng.random() < 0.7 else sign
        stiff = sign * rng.uniform(0.01, 0.055) * min(middle_m / 60, 1)
        vs_m_s = vs0_m_s + vs_growth * np.sqrt([top_m + 0.5, middle_m, base_m])
        vs_m_s = vs_m_s * np.exp(2 * stiff + rng.normal(0, 0.03))
        layers.append({
            "base_m": base_m,
            "vp_m_s": (vp0_m_s + vp_per_m * middle_m) * (1 + stiff),
            "vs_m_s": list((vs_m_s[::2] + vs_m_s[1]) / 2) if top_m < 60 else vs_m_s[1],
            "density_kg_m3": ((1800 + 50 * np.log1p(middle_m)) if firm else (1200 + 125 * np.log1p(middle_m)))
            * (1 + 0.4 * stiff + rng.normal(0, 0.01)),
            "qp": qp,
            "qs": qs * (0.5 if top_m < 20 else 1),
            "beds": int(rng.integers(1, 6)) if base_m - top_m > 30 else 1,
        })  # fmt: skip
    wedge = layers[2]
    wedge["base_m"] = {0: wedge["base_m"], length_m + 1: wedge["base_m"] + rng.uniform(-0.03, 0.03) * length_m}
    model = {
        "seed": seed,
        "water": {"depth_m": {0: water_m, 500: water_m + rng.uniform(-8, 8)}, "velocity_m_s": water_m_s},
        "layers": layers,
        "faults": [{"at_m": 0.55 * length_m, "throw_m": rng.uniform(1, 6), "below_m": 15}]
        if rng.random() < 0.4
        else [],
        "stations": {"count": stations, "spacing_m": 25, "azimuth_deg": rng.uniform(0, 360)},
        "shots": {
            "spacing_m": float(rng.choice([37.5, 50, 60])),
            "max_offset_m": water_m * 0.8 + rng.uniform(1000, 1600),
            "side_m": float(rng.choice([0, 0, 30])),
            "depth_m": rng.uniform(4, 8),
            "bubble_period_s": rng.uniform(0.08, 0.14),
            "high_cut_hz": rng.uniform(90, 160),
        },
        "record": {"length_s": round(water_m / 1200 + 3.3, 1), "noise": float(rng.choice([0.0005, 0.001, 0.002]))},
    }
    return _plain(model)


def _plain(value):
    """With Python's own numbers, which YAML can hold."""
    if isinstance(value, dict):
        return {key: _plain(own) for key, own in value.items()}
    if isinstance(value, list):
        return [_plain(own) for own in value]
    return value.item() if isinstance(value, np.generic) else value
