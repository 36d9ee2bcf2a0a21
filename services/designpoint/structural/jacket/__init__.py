"""Response, reliability and sizing of a fixed offshore jacket."""
