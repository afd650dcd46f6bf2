"""Results that are kept between commands, and what an event invalidates."""
