"""Each page's guided steps and tries, with the claims that a test checks on its figures."""
