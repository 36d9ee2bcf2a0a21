"""The one public door: it checks a study, and routes its work to the other services."""
