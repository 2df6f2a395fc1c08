"""The names that an entry of `datasets` can give as its `table` and its `truth`."""

from . import (
    causal_rivers,
    chemostat,
    dairy,
    danube,
    dream4,
    frangieh,
    it_monitoring,
    light_tunnel,
    papalexi,
    sachs,
    syntren,
)

_SOURCES = (
    *(sachs, light_tunnel, danube, causal_rivers, it_monitoring, syntren),
    *(dream4, chemostat, dairy, papalexi, frangieh),
)
PUBLIC_TABLES = {name: table for source in _SOURCES for name, table in source.TABLES.items()}
KNOWN_GRAPHS = {"sachs": sachs.GRAPH, "light_tunnel": light_tunnel.GRAPH}
