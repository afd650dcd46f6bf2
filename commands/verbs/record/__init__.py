"""Facts that are typed one at a time: record, correct and void."""

from commands.verbs.record import action_entries  # noqa: F401 (it adds its entries to the others)
