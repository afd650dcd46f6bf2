"""One reader for each kind of file: from typed columns to drafts of facts."""
