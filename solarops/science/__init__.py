"""Pure functions on arrays: no files, no database, no settings.

H is global radiation and H0 its extraterrestrial value, in MJ/m²/day; KT = H/H0; n is sunshine and
N day length, in hours; s = n/N; dT = Tmax − Tmin, in °C. All are monthly means of daily values.
A source named here by its authors or its station is found through docs/methods.md, "Sources".
A constant with no source is this project's choice, and its comment gives the reason.
"""
