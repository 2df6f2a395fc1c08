"""From bytes to cells: each file format, and objects in memory, as a grid."""
