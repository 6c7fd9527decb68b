"""The classical value under a limit on the message that is more than a number of levels."""
