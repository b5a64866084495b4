"""These modules give the equations of the nesting model and the arc model, and price each."""
