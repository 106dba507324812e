"""Files for other programs: a stored result as a workbook, CSV or GeoJSON, and a new case to start from."""
