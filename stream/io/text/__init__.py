"""Recordings written as text: CSV and TSV files, and lines on a pipe or serial port."""
