from django.db import models

from governance.catalogue.models import Index


class Outlook(models.Model):
    """What lies ahead of an index's last close. It follows from the records, and is written anew when they change."""

    FORMAT = 1

    index = models.OneToOneField(Index, models.CASCADE, primary_key=True)
    # The format, and the records that it was prepared from.
    basis = models.CharField(max_length=100)
    opening = models.JSONField(null=True)
    # Why it has no opening. The message can hold prices, so it is for insiders.
    obstacle = models.TextField(blank=True)
    # By adoption day, whether or not the review has been announced.
    pro_formas = models.JSONField(default=dict)
    events = models.JSONField(default=list)

    def __str__(self) -> str:
        return f"the outlook of {self.index}"
