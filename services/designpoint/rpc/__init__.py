"""Serving and calling over gRPC, and the translation between messages and core values."""
