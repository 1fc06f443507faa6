"""Tables, plots and the bulletin as files. Users' text stays text in all of them."""
