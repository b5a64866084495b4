"""These modules check the certificate of a branching tree, as docs/certificate.md describes."""
