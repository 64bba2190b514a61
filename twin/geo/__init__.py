"""Pure numerics: the earth, reception, multilateration and tracking. Lengths are metres."""
