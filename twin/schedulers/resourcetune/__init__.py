"""ResourceTune, from Pikman, Šůcha, Suja, Kulmon and Hanzálek."""

from twin.schedulers.resourcetune.scheduler import ResourceTune

__all__ = ["ResourceTune"]
