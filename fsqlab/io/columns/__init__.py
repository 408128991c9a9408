"""Which of a table's columns hold the times, the values, the errors and the groups."""
