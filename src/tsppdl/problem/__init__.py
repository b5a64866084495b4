"""These modules define the problem: instances, loading rules, resources, tours and results."""
