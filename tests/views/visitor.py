"""Use a lab as its browser does, by its messages, with no browser."""

from html import escape

from fsqlab.views.parts.basic import Fold
from fsqlab.views.parts.controls import Control


class Visitor:
    def __init__(self, lab):
        self.lab, self.frame = lab, lab.view.frame

    def parts(self):
        """Each part of the page, with what the browser is told of it."""
        described = self.frame._describe()
        return [(part, described[number]) for number, part in self.frame._parts.items()]

    def find(self, **wanted):
        return next((part, shown) for part, shown in self.parts() if wanted.items() <= shown.items())

    def send(self, part, value):
        """Give a part a value, and return why that was refused, if it was."""
        self.frame._deliver(part, value)
        return next((shown["refusal"] for each, shown in self.parts() if each is part), "")

    def press(self, label):
        assert not self.send(self.find(kind="button", label=label)[0], True)

    def guide(self, value=None):
        """What the guided path shows, after it is given a value."""
        assert value is None or not self.send(self.find(kind="guide")[0], value)
        return self.find(kind="guide")[1]

    def control(self, name):
        """The control of a setting, wherever it is folded away."""
        for part, _ in self.parts():
            if isinstance(part, Fold):
                part.is_open = True
        parameter = self.lab.model.parameter(name)
        return next(p for p, _ in self.parts() if isinstance(p, Control) and p.parameter is parameter)

    def says(self, text):
        return any(escape(text) in shown.get("html", "") for _, shown in self.parts())
