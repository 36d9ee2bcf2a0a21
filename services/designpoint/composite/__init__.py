"""Laminated tubes: from fibre and resin to the pressure at a target failure probability."""
