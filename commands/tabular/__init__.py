"""From bytes to typed columns, whatever kind of fact they hold."""
