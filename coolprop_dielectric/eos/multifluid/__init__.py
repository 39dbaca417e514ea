"""CoolProp's HEOS and GERG mixtures on arrays, with our own stability test and flash. docs/methods.md has the method.

Throughout, δ = ρ v_r(x), τ = T_r(x)/T, and αr(δ, τ, x) is the residual Helmholtz energy over RT. Its derivatives are
by ln δ and ln τ: `a_delta` is δ ∂αr/∂δ, and `a_delta2` is δ ∂/∂δ of that. Mole fractions have one row a component and
one column a state.
"""
