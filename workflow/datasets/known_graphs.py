"""The published graphs of the public data sets, as cause -> effects."""

_SENSORS = [f"{kind}_{place}" for kind in ("ir", "vis") for place in (1, 2, 3)]

KNOWN_GRAPHS: dict[str, dict[str, list[str]]] = {
    # The 17-edge consensus network for Sachs et al. (2005), as listed by GraN-DAG.
    "sachs": {
        "raf": ["mek"],
        "mek": ["erk"],
        "erk": ["akt"],
        "plc": ["pip2", "pip3"],
        "pip3": ["pip2"],
        "pka": ["raf", "mek", "erk", "akt", "p38", "jnk"],
        "pkc": ["raf", "mek", "pka", "p38", "jnk"],
    },
    # Gamella, Peters and Bühlmann (2025), from their causalchamber package. The polarisers'
    # positions are signed and so left out, which makes them hidden causes.
    "light_tunnel": {
        **{colour: ["current", *_SENSORS] for colour in ("red", "green", "blue")},
        **{f"l_{k}{lamp}": [f"ir_{k}", f"vis_{k}"] for k in (1, 2, 3) for lamp in (1, 2)},
        "angle_1": [],
        "angle_2": [],
    },
}
