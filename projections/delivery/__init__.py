"""What licensees are told about a published day, from the facts that its levels came from."""
