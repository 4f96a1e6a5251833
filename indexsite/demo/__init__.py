"""What `indexsite demo` adds to an empty site."""
