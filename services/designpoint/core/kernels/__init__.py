"""Compiled loops. They are compiled once and cached, so no study waits for a compiler."""
