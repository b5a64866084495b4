"""The checker of a certificate from `solve`. docs/certificate.md has the format and the proof."""
