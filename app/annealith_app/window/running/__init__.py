"""The running reconstruction, apart from the page that shows it."""
