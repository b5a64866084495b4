"""These modules define valid inequalities and separate them. They call no LP solver."""
