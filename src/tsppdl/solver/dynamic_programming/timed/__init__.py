"""With deadlines, the dynamic programme keeps a cost and a time. See docs/times_certificate.md."""
