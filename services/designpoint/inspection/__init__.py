"""Fatigue of welded details, updating by findings, and inspection plans."""
