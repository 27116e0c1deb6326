"""The claims ledger: every statement of the paper, checked on every instance."""
