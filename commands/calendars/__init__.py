"""Calendars on their way from the libraries into the log. From then on, the log's own record counts."""
