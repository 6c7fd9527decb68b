"""What a user states: tasks, behaviours, counts and strategies, and their symmetries."""
