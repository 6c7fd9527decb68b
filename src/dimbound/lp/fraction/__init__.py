"""The noncontextual fraction: linear programs over strategies."""
