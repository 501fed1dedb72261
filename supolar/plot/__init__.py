"""Figures from arrays. Importing any module here but `characters` imports Matplotlib."""
