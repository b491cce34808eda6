"""Checks a reading as a taxonomist would glance at it, and turns what looks wrong into questions."""
