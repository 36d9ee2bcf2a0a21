"""Design points, FORM and SORM, for single limit states and for systems."""
