from qrcflow.models.catalogue.choices import *  # noqa: F403
