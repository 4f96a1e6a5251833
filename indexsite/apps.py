from django.apps import AppConfig


class IndexsiteConfig(AppConfig):
    name = "indexsite"

    def ready(self) -> None:
        # Not in the package's __init__, as is usual: `calculate` must start without Celery and Django.
        from indexsite.celery import app

        app.set_default()
