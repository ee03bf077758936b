"""Pictures of structures. Only `content` can be imported without Matplotlib and NetworkX."""
