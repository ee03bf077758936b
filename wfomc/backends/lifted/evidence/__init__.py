"""Elements that evidence or weights on atoms tell apart from all others. Start at `links`."""
