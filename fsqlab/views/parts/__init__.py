"""What a page is put together from: text, controls, figures and the guided path."""
