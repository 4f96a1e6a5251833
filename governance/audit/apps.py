from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.utils.module_loading import autodiscover_modules


class AuditConfig(AppConfig):
    name = "governance.audit"

    def ready(self) -> None:
        from governance.audit.append_only import install_triggers

        # Not in a migration: SQLite alters a table by rebuilding it, which drops its triggers.
        post_migrate.connect(install_triggers, sender=self)
        autodiscover_modules("jobs")
