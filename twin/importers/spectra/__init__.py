"""Measured levels over frequency, and the emitters that stand out of them."""
