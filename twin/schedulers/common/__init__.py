"""Parts that several of the shipped schedulers use."""
