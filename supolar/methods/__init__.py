"""The science: functions of float32 arrays shaped (station, component, sample).

Components are always z (up), x, y; one that was not recorded is all zeros. Nothing here knows of headers,
files or command lines. A station's result never depends on which other stations share its array, except
where a method says that it looks at neighbours.
"""
