"""Where bytes come from: the inbox folder and download services."""
