"""The checks under any limit on the message. docs/message-proofs.md has the arguments."""
