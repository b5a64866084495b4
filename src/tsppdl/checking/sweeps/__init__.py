"""These modules check certificates for several stacks. docs/stacks_certificate.md has the proof."""
