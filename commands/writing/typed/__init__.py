"""Facts that are typed one at a time: record, correct and void."""

from commands.writing.typed import action_entries  # noqa: F401 (it adds its entries to the others)
