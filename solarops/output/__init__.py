"""Tables and plots as files. Users' text stays text in all of them."""
