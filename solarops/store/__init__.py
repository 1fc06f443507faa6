"""Tables, migrations, bulk writes and queries: the only code that knows SQL."""
