"""Functions that give another value each time: noticing them, and finding their bottoms."""
