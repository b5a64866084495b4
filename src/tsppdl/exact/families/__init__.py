"""The cut families of branch and cut, and their separation."""
