import json
from pathlib import Path

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/names.json"))


def pytest_generate_tests(metafunc):
    """A test that takes `links_case` runs on each entry of each release's links.json, and so on."""
    for argument in metafunc.fixturenames:
        if argument.endswith("_case"):
            cases = {
                f"{release.name}-{name}": (name, case)
                for release in RELEASES
                for name, case in json.loads((release / f"{argument[:-5]}.json").read_bytes()).items()
            }
            assert cases
            metafunc.parametrize(argument, cases.values(), ids=cases.keys())
