"""The staff's work on notices, which shows an event's effect on the published indices, and the notices' API."""
