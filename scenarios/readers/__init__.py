"""Readers for the files that users bring: documents, spreadsheets, and video, link and motion traces."""
