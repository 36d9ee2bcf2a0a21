"""Tension-leg tendons. Forces are in kN, masses in tonnes, and stresses in MPa."""
