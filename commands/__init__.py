"""What people do: read files, append, publish, query."""
