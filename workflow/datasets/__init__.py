"""Real tables, series and screens. Each public source is one file of `manifests`."""
