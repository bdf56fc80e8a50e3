"""Whole recordings to files of results: one record, or a cohort on any executor."""
