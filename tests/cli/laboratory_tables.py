"""A laboratory's readings as a table."""

import io

import numpy as np
import pandas as pd

from coolprop_dielectric import Fluid

from ..support import run

P = np.array([0, 1, 3, 5, 7, 0]) * 1e6
EPSILON = np.where(P > 0, Fluid("Argon").permittivity(T=300, p=np.maximum(P, 1)), 1)


def table(*args, **kwargs):
    result = run(*args, **kwargs)
    assert result.exit_code == 0, result.stderr
    return pd.read_csv(io.StringIO(result.stdout))


def cells(**vacuum):
    columns = {name: C * EPSILON / (1 + 9e-12 * P / 3) for name, C in vacuum.items()}
    return pd.DataFrame({"T [K]": 300, "p [MPa]": P / 1e6, **columns}).to_csv(index=False)
