"""The models, their monthly refits, their scores, and the estimates made from them."""
