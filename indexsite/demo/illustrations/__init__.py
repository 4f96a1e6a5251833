"""Something for each role to find in the demo, made through the real actions as soon as the site is ready for it."""

import logging

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction

from governance.audit.log import record
from governance.audit.models import Entry
from indexsite.demo.accounts import account
from indexsite.demo.illustrations import mishaps, notices, proposals

# Each gives True once it is done, and is asked again until then.
STEPS = {
    "the move from LIBOR": proposals.move_from_libor,
    "a vote that is one short": proposals.keep_atlantic_level,
    "an open consultation": proposals.consult_on_target,
    "a review that is due": proposals.call_due_review,
    "a held level": mishaps.hold_a_level,
    "a restatement": mishaps.restate_a_day,
    "notices": notices.post_notices,
}

logger = logging.getLogger(__name__)


def go_on() -> None:
    done = set(Entry.objects.filter(action="demo.illustrated").values_list("reason", flat=True))
    for name, step in STEPS.items():
        if name not in done:
            try:
                is_done = step()
            except (ValidationError, PermissionDenied) as refusal:
                logger.warning("The demo goes without %s, as someone has changed what it needs: %s", name, refusal)
                is_done = True
            if is_done:
                with transaction.atomic():
                    record("demo.illustrated", actor=None, subject=account("Admin"), reason=name)
    notices.check_review_results()
