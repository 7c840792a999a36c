"""Results for people: plots, terminal tables and HTML pages."""
