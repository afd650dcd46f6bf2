"""Market data by date: closes, FX rates, interest rates and calendars."""
