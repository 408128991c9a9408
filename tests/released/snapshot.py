"""Record what a release promises, for the tests beside this file. A recorded release is never edited.

Run it once, with that release's checkout first on the path:

    PYTHONPATH=CHECKOUT python tests/released/snapshot.py
"""

import ast
import contextlib
import inspect
import io
import json
import pkgutil
import re
import tempfile
from importlib import import_module
from pathlib import Path

import numpy as np
import param
from click.testing import CliRunner

import fsqlab as fq
from fsqlab.cli import main
from fsqlab.models.registry import PAGES
from fsqlab.models.scene import Scene
from fsqlab.models.settings import Numbers
from fsqlab.models.state import LabState

CHECKOUT = Path(fq.__file__).parents[1]
# Results that the manual describes, and that none of its examples leaves in a variable.
RESULTS = {
    "estimation.md": "exact = recover_exactly(truth, truth.freqs, rng=0)\n"
    "moved = snap(truth, 0.1)\n"
    "net = net_search(fq.Tones([1.0], [1.0]), k=1, bandlimit=2, rng=0)",
    "interpolation.md": "cluster = y.clusters[0]",
    "planning.md": "fit = p.fit(values)",
    "well-balanced.md": "balance = measure_balance(pool)\nstep = trace.rounds[0]\ndensity = pool.source",
}
# The manual shows how to build these modules' objects, and never looks inside one.
ONLY_BUILT = {"fsqlab.models.study", "fsqlab.views.charts", "fsqlab.views.layers"}


def manual():
    pages = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").glob("*.md"))]
    return {page.name: page.read_text("utf-8") for page in pages}


def programs():
    """The code of each page of the manual, and of each notebook up to its exercises."""
    found = {name: re.findall(r"^```python\n(.*?)^```", text, re.S | re.M) for name, text in manual().items()}
    for name, code in RESULTS.items():
        found[name].append(code)
    for name, cells in notebooks().items():
        found[name] = [code for code, tags in cells if not tags and "fq.lab(" not in code]
    return {name: "\n".join(blocks) for name, blocks in found.items() if blocks}


def notebooks():
    return {
        path.name: [
            ("".join(cell["source"]), cell["metadata"].get("tags"))
            for cell in json.loads(path.read_bytes())["cells"]
            if cell["cell_type"] == "code"
        ]
        for path in sorted((CHECKOUT / "notebooks").glob("*.ipynb"))
    }


def shown_code():
    """All that the manual and the notebooks set as code."""
    spans = [span for text in manual().values() for span in re.findall(r"```.*?```|`[^`]+`", text, re.S)]
    return "\n".join(spans + [code for cells in notebooks().values() for code, _ in cells])


def lab_words():
    """The lab's classes have many internals with common names, so only its own pages count for them."""
    text = manual()["lab.md"] + manual()["pages.md"]
    return {"n_bins", *re.findall(r"\.(\w+)", text), *re.findall(r"`(\w+)(?:`|\(| =)", text)}


def parameters(function):
    """A signature as "name", "name=" if optional, "_" if positional only, and "*" before the keyword-only."""
    listed = []
    for name, given in inspect.signature(function).parameters.items():
        if given.kind is given.KEYWORD_ONLY and "*" not in listed:
            listed.append("*")
        if given.kind is given.POSITIONAL_ONLY:
            listed.append("_")
        elif given.kind not in (given.VAR_POSITIONAL, given.VAR_KEYWORD):
            listed.append(name + "=" * (given.default is not given.empty))
    return " ".join(listed)


def members(thing, words):
    """The attributes that the manual or a docstring shows, with each method's signature."""
    kind = thing if inspect.isclass(thing) else type(thing)
    ours = [base for base in kind.__mro__ if base.__module__.startswith("fsqlab")]
    listed = re.findall(r"^ *([\w, ]+) : ", "\n".join(base.__doc__ or "" for base in ours), re.M)
    own = {name for base in ours for name in vars(base) if name != "name"}
    own |= {*getattr(thing, "__dict__", ()), *getattr(kind, "__dataclass_fields__", ())} - {"name"}
    if kind.__module__.startswith(("fsqlab.models", "fsqlab.views")):
        words = lab_words()
    shown = words | set(re.findall(r"\w+", " ".join(listed)))
    found = {}
    for name in sorted(name for name in own & shown if name == "__call__" or not name.startswith("_")):
        member = getattr(kind, name, None)
        is_method = inspect.isfunction(member) or inspect.ismethod(member)
        found[name] = parameters(getattr(thing, name)) if is_method else None
    return found


def names(code, words):
    """Each dotted name that is shown, and each bare one that a module which is shown defines."""
    paths = {f"fsqlab.{name}" for name in fq.__all__} | set(re.findall(r"`(fsqlab(?:\.[a-zA-Z]\w*)+)`", code))
    for module, imported in re.findall(r"^from (fsqlab[\w.]*) import ([\w, ]*\w)", code, re.M):
        paths |= {module} | {f"{module}.{name}" for name in imported.split(", ")}
    modules = {path for path in paths | {p.rpartition(".")[0] for p in paths} if "." in path}
    for module in [path for path in modules if inspect.ismodule(pkgutil.resolve_name(path))]:
        loaded = import_module(module)
        statements = ast.parse(inspect.getsource(loaded)).body
        defined = {node.name for node in statements if isinstance(node, ast.FunctionDef | ast.ClassDef)}
        defined |= {name for name in vars(loaded) if name.isupper() and module.endswith("style")}
        defined |= set(getattr(loaded, "__all__", ()))
        bare = set(re.findall(r"`(\w+)[`(.]", code)) | set(
            re.findall(rf"\b{module.split('.')[-1]}\.(\w+)", code)
        )
        paths |= {f"{module}.{name}" for name in defined & bare}
    found = {}
    for path in sorted(paths):
        thing, entry = pkgutil.resolve_name(path), {}
        if inspect.isfunction(thing) or (inspect.isclass(thing) and not issubclass(thing, Warning)):
            entry["call"] = parameters(thing)
        if inspect.isclass(thing) and thing.__module__ not in ONLY_BUILT:
            entry["members"] = members(thing, words)
        found[path] = entry
    return found


def examples(words):
    found = {}
    for name, code in programs().items():
        if name.endswith(".ipynb"):
            cells = "\n".join(cell for cell, _ in notebooks()[name])
            code = "\n".join([*re.findall(r"^(?:from \S+ )?import .*", cells, re.M), code])
        namespace = {"__name__": "example"}
        with contextlib.redirect_stdout(io.StringIO()):
            exec(code, namespace)
        ours = {key: x for key, x in namespace.items() if type(x).__module__.startswith("fsqlab")}
        found[name] = {
            "code": code.splitlines(),
            "results": {key: members(x, words) for key, x in ours.items()},
        }
    return found


def other_values(parameter, default):
    """A setting's values besides its default: every option, or one inside its bounds and then each end."""
    if isinstance(parameter, param.Boolean):
        values = [not default]
    elif isinstance(parameter, param.Selector):
        values = list(parameter.objects) if parameter.check_on_set else ["level"]
    elif isinstance(parameter, Numbers):
        low, high = parameter.bounds
        values = [(low, (low + 3 * high) / 4, high)]
    elif isinstance(parameter, param.Range) and default is None:
        values = [(0.25, 7.5)]
    elif isinstance(parameter, param.Range):
        values = [((default[0] * 3 + default[1]) / 4, (default[0] + default[1] * 3) / 4), parameter.bounds]
    elif isinstance(parameter, param.Number):
        ends = [end for end in parameter.bounds or () if end is not None]
        near = [default + 1, default - 1] if isinstance(parameter, param.Integer) and default else [3]
        if not isinstance(parameter, param.Integer):
            near = [1.25 * (default or 2), 0.75 * (default or 2), sum(ends) / 2]
        low, high = parameter.bounds or (None, None)
        inside = [x for x in near if (low is None or x > low) and (high is None or x < high)]
        values = inside[:1] + [
            e for e, on in zip((low, high), parameter.inclusive_bounds, strict=True) if on and e is not None
        ]
    elif isinstance(parameter, param.String):
        values = [str(len(parameter.name))]
    else:
        raise TypeError(f"say how to vary {parameter.name}, a {type(parameter).__name__}")
    return [value for value in values if value != default]


def scenes():
    kinds = Scene.param.noise.objects
    tones = ((-41.5, 0.25, -30.0), (7.125, 2.0, 359.0), (7.5, 1e-3, 12.5))
    found = {
        kind: Scene(tones=tones, noise=kind, snr_db=22.5, duration=2.5, bandlimit=4e4, seed=j + 1)
        for j, kind in enumerate(kinds)
    }
    many = tuple((1e9 * (j - 16.5) / 17, 1e6 if j else 1e-6, 360.0 - 22.5 * j) for j in range(32))
    found["largest"] = Scene(tones=many, snr_db=80, duration=1e3, bandlimit=1e9, seed=999_999)
    found["smallest"] = Scene(tones=((0.0, 1.0, -360.0),), snr_db=-10, duration=1e-3, bandlimit=1)
    return found


def links():
    """For each page, enough links that every setting takes each of its other values."""
    found, together = {}, LabState("noise", scenes()["chirp"])
    for page in PAGES:
        model = LabState(page).model()
        others = {name: other_values(model.param[name], x) for name, x in model.settings().items()}
        for j in range(max(map(len, others.values()))):
            state = LabState(page, scenes()["burst"])
            state.model().param.update({name: values[j % len(values)] for name, values in others.items()})
            found[f"{page} {j}"] = state.link()
        together.model(page).param.update({name: values[0] for name, values in others.items()})
        found[f"{page} by default"] = LabState(page).link()
    return found | {"every page": together.link()}


def records():
    """The text of a few files, and the options that each is read with."""
    rng = np.random.default_rng(0)
    t = np.sort(rng.uniform(0, 30, 120))
    y = (
        5
        + 2 * np.cos(2 * np.pi * 1.93 * t + 1)
        + 0.7 * np.cos(2 * np.pi * 0.61 * t)
        + rng.normal(0, 0.1, 120)
    )
    dates = np.datetime64("2021-03-04T00:00:00") + (t * 86_400).astype("m8[s]")
    dated = ["date,level,error", *(f"{a},{b:.3f},0.1" for a, b in zip(dates, y, strict=True))]
    dated[9] = f"{dates[8]},n/a,0.1"
    z = 1 - 2j + 3 * np.exp(-2j * np.pi * 0.123 * np.arange(64)) + rng.normal(0, 0.1, (64, 2)) @ [1, 1j]
    return {
        "dated": (dated, ["--fmax", "3"]),
        "complex": (["re,im", *(f"{v.real:.3f},{v.imag:.3f}" for v in z)], ["--rate", "1000"]),
    }


def outputs():
    found = {}
    for name, (lines, options) in records().items():
        text, arguments = "\n".join(lines), ["tones", "-", "--json", *options]
        output = CliRunner().invoke(main, arguments, input=text).stdout
        found[name] = {"arguments": arguments, "input": text, "output": json.loads(output)}
    return found


def commands():
    return {
        name: {
            flag: getattr(o, "is_flag", False)
            for o in command.params
            for flag in o.opts + o.secondary_opts
            if flag[0] == "-"
        }
        for name, command in {"": main, **main.commands}.items()
    }


if __name__ == "__main__":
    folder, code = Path(__file__).resolve().parent / fq.__version__, shown_code()
    words = {*re.findall(r"\w+", code), "__call__"}
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        files = {
            "names": names(code, words),
            "examples": examples(words),
            "commands": commands(),
            "pages": PAGES,
            "links": links(),
            "scenes": {name: scene.to_json() for name, scene in scenes().items()},
            "outputs": outputs(),
        }
    folder.mkdir()
    for name, contents in files.items():
        (folder / f"{name}.json").write_text(
            json.dumps(contents, indent=1, ensure_ascii=False) + "\n", "utf-8"
        )
