"""What each protection scheme asks for, and how it becomes a plan."""
