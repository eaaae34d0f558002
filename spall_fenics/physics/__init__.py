"""Laws of water, concrete, failure and fires, in SI units, for numbers, arrays and UFL."""
