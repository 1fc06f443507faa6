"""Who may do what: the gate that every request passes, sign-ins, and the throttle."""
