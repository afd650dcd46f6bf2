"""Readers of what selections need: attributes, holdings and annual filings."""
