from fsqlab.models.pages.lattice import LatticeModel


def attempt(cls, label):
    model = cls()
    model.attempt(next(example for example in cls.tries if label in example.label))
    return model


def test_the_lattice_surprises():
    plain, skewed = LatticeModel().run(), attempt(LatticeModel, "bad basis").run()
    assert attempt(LatticeModel, "One candidate").run().numbers["n_candidates"] == 3
    assert skewed.numbers["n_candidates"] == plain.numbers["n_candidates"]
    for bound in ("spectral bound", "volume bound"):
        before, after = (each.figures["count"].rows(bound)["count"].to_numpy() for each in (plain, skewed))
        assert (after > before).all()
    assert plain.numbers["error"] < 0.5 < attempt(LatticeModel, "miss").run().numbers["error"]
