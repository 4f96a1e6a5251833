"""The pages for people, policies and one's own account."""
