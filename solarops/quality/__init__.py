"""The Great Expectations suites and the flags they yield."""
