"""A result as a document: a page to sign, or tables for a spreadsheet."""
