"""The pages, by what a person comes to do. Each module lists its routes in `PAGES`."""
