"""k-means, k-medoids and the silhouette."""

from kbbbc_core.clustering.backends import BACKENDS, check_backend, is_installed
from kbbbc_core.clustering.pam import pam
from kbbbc_core.clustering.silhouette import silhouette

__all__ = ["BACKENDS", "check_backend", "is_installed", "pam", "silhouette"]
