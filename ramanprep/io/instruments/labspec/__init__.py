"""Horiba LabSpec 6, whose binary files and XML export spell out the same tree of records."""
