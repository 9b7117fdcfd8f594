"""Which of the listed projects to build."""
