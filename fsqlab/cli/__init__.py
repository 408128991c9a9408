"""The `fsqlab` command."""
