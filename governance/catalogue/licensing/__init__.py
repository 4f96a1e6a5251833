"""Client organisations, their licences, and requests for one."""
