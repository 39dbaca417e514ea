"""A solvent mixture, with its uncertainty

The band is twice the standard uncertainty. It is widest in the middle, where the mixing rule matters most.
"""

import matplotlib.pyplot as plt
import numpy as np

from coolprop_dielectric import Fluid

share = np.linspace(0, 1, 51)
state = Fluid({"Acetonitrile": share, "EthylAcetate": 1 - share}, basis="volume").state(T=298.15, p=1e5)
print(f"equal volumes: {state.epsilon[25]:.1f} ± {state.uncertainty[25]:.1f}")

figure, axes = plt.subplots(figsize=(7, 3.8), layout="constrained")
axes.plot(100 * share, state.epsilon)
axes.fill_between(100 * share, state.epsilon - 2 * state.uncertainty, state.epsilon + 2 * state.uncertainty, alpha=0.2)
axes.set(xlabel="acetonitrile in ethyl acetate / % by volume", ylabel="ε at 25 °C")
figure.savefig("solvent_mixture.png")
