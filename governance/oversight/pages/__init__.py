"""The pages of the committee's work. They only show things and call actions."""
