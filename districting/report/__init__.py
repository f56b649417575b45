"""Run folders, exports, tables and maps. Knows nothing of the search."""
