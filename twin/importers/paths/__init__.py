"""Logs of positions, which say where targets went and nothing of what they sent."""
