SENTENCES = {
    "notice.drafted": "drafted {subject}",
    "notice.edited": "edited the draft of {subject}",
    "notice.discarded": "discarded the draft of {subject}",
    "notice.checked": "checked {subject}",
    "notice.published": "published {subject}",
    "notice.revised": "published a revision, as {subject}",
    "notice.withdrawn": "published a withdrawal, as {subject}",
    "subscription.saved": "subscribed to {subject}",
    "subscription.ended": "unsubscribed from {subject}",
}
