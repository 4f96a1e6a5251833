"""The daily close: runs, levels and compositions, and their publication."""
