"""The lab, opened at one page: `panel serve apps/*.py --address 127.0.0.1`."""

import fsqlab as fq

fq.lab("methods").servable()
