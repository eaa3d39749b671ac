"""What the jobs that run a method share: its settings, and getting it ready."""
