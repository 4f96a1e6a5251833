SENTENCES = {
    "access_request.declined": "declined {subject}",
    "access_request.granted": "granted {subject}",
    "access_request.received": "received {subject}",
    "family.imported": "imported the family {subject}",
    "licence.changed": "changed {subject}",
    "licence.ended": "ended {subject}",
    "licence.granted": "granted {subject}",
    "version.added": "added {subject}",
}
