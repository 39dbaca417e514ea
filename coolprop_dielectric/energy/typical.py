"""Pipeline gas, from analyses by NIST and the USGS. Written by docs.fitting.heavy_ends."""

# Each one's share of ethane and heavier.
HEAVY_ENDS = {
    "Ethane": 0.7043,
    "n-Propane": 0.1942,
    "IsoButane": 0.0294,
    "n-Butane": 0.0414,
    "Isopentane": 0.0129,
    "n-Pentane": 0.0091,
    "n-Hexane": 0.0087,
}
# The three main ways in which those shares vary, by one standard deviation.
HEAVY_AXES = (
    (0.1038, -0.0668, -0.0101, -0.0196, -0.0041, -0.0032, -0.0),
    (0.0091, 0.0172, -0.0078, -0.0045, -0.0064, -0.0037, -0.0037),
    (0.0004, 0.0016, 0.012, -0.0089, -0.0013, -0.0029, -0.0009),
)
# The mean mole fraction, and its standard deviation.
TRACES = {"Helium": (0.000541, 0.000979), "Oxygen": (0.000136, 0.000398)}
