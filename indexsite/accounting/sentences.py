SENTENCES = {"evidence.requested": "asked for {subject}"}
