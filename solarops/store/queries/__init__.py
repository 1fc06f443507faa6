"""The queries behind the listings. Each returns rows in a fixed order, so that they page."""
