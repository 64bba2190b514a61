"""Results for people and programs: the terminal, folders of files, and the HTML page."""
