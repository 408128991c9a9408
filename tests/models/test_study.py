from concurrent.futures import ThreadPoolExecutor

import pytest

from fsqlab.models.figures import Figure
from fsqlab.models.study import Study
from fsqlab.studies.trials import grid


def study_of(trial):
    return Study(trial, grid(n=[10, 20]), 2, lambda rows: {"all": Figure(rows, "")})


def test_steps_and_an_executor_give_the_same_table():
    stepped, pooled = (study_of(lambda seed, n: {"sum": n + seed}) for _ in range(2))
    assert stepped.figures() == {}
    stepped.step()
    assert (stepped.done, stepped.total, len(stepped.figures()["all"].table)) == (1, 4, 1)
    with ThreadPoolExecutor(2) as executor:
        assert pooled.finish(executor)["all"].table.equals(stepped.finish()["all"].table)
    assert stepped.table()["sum"].tolist() == [10, 20, 11, 21]


def test_a_failed_study_fails_again_in_the_same_way():
    study = study_of(lambda seed, n: {"inverse": 1 / (n - 20)})
    for _ in range(2):
        with pytest.raises(ZeroDivisionError):
            study.finish()
