"""Facts that are given one at a time: record, correct and void."""
