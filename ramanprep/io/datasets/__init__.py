"""From several files to one data set: folders, a common axis, and sample sheets."""
