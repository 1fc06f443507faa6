"""What a sound instrument would read, learnt from the station's own trusted months."""
