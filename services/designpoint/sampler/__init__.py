"""Plain, importance and subset sampling, and the auto method that combines them."""
