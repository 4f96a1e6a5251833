from django.conf import settings

from governance.audit.background import Queue, job

if settings.DEMO:
    from indexsite.demo import illustrations, jobs, quotes

    if not settings.DEMO_DATA:
        job("demo.feed", every=10, queue=Queue.FILES)(jobs.feed)
        job("demo.illustrate", every=3)(illustrations.go_on)
        job("demo.quotes", every=quotes.EVERY_SECONDS)(quotes.feed)
