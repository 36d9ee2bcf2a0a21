"""From the study's messages to checked dataclasses."""
