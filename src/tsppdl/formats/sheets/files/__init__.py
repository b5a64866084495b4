"""These modules turn a CSV file or a workbook into grids of typed cells."""
