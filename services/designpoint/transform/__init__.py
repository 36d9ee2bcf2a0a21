"""Fits joint distributions, and maps between physical and standard normal space."""
