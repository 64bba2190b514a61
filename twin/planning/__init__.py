"""What schedulers, the bound and the learning environment share: columns, rows and GLOP."""
