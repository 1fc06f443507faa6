"""From sheets to tables of values: headers, layouts, dates, stations and units."""
