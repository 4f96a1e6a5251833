"""The committee's work: proposals, votes, consultations, reviews and complaints."""
