"""Questions about models alone."""
