"""Importing a spreadsheet: upload, preview, confirm."""
