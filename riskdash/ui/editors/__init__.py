"""The tables and the map that edit a study, and the preview of an import."""
