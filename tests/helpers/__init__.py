"""These modules hold what the tests share. None of them is a test."""
