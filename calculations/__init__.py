"""The index engine. It never imports Django."""
