import numpy as np

from fsqlab.models.pages.set_query import SetQueryModel


def attempt(cls, label):
    model = cls()
    model.attempt(next(example for example in cls.tries if label in example.label))
    return model


def test_set_query_is_exact_without_a_tail_and_lost_under_a_loud_one():
    def worst(label):
        values = attempt(SetQueryModel, label).run().figures["values"]
        return np.abs(values.rows("estimate")["size"].to_numpy() - values.rows("exact")["size"]).max()

    assert worst("billion") < 1e-12
    assert worst("drowns") > 0.5


def test_rare_spikes_break_the_promise_in_a_few_trials():
    trials = attempt(SetQueryModel, "spikes").figures()["accuracy"].rows("trials")
    assert 0 < (trials["ratio"] > trials["eps"]).mean() <= 0.1
