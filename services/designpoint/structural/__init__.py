"""Structural response and reliability: fixed jackets and tension-leg tendons."""
