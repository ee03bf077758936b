"""Files of counts: those that wfomc writes and resumes, and the published terms of a sequence."""
