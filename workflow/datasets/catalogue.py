"""The names that an entry of `datasets` can give as its `table` and its `truth`."""

from . import causal_rivers, danube, it_monitoring, light_tunnel, sachs, syntren

PUBLIC_TABLES = {
    name: table
    for source in (sachs, light_tunnel, danube, causal_rivers, it_monitoring, syntren)
    for name, table in source.TABLES.items()
}
KNOWN_GRAPHS = {"sachs": sachs.GRAPH, "light_tunnel": light_tunnel.GRAPH}
