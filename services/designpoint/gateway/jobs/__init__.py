"""Durable jobs: stored before they are acknowledged, and shared out through leases."""
