"""pyGIMLi's answers for resistivity lines."""

import logging

import numpy as np


def _ert():
    from pygimli.physics import ert

    logging.getLogger("pyGIMLi").setLevel(logging.WARNING)
    return ert


def scheme(places, abmn):
    """`places` are rows of x and elevation."""
    data = _ert().DataContainer()
    for place in places:
        data.createSensor(list(place))
    data.resize(len(abmn))
    for name, numbers in zip("abmn", np.transpose(abmn), strict=True):
        data[name] = numbers - 1
    data["valid"] = np.ones(len(abmn))
    return data


def simulated_ohm(places, abmn, ohm_m_at, corners=()):
    """On quadratic triangles, with the boundaries of boxes, given by two `corners`, in the mesh."""
    import pygimli.meshtools as meshtools

    data, length_m = scheme(places, abmn), np.ptp(places[:, 0])
    outline = meshtools.createParaMeshPLC(
        data, paraDX=0.25, paraDepth=length_m / 3, boundary=4, paraMaxCellSize=length_m**2 / 400
    )
    for start, end in corners:
        outline += meshtools.createRectangle(start=start, end=end)
    mesh = meshtools.createMesh(outline, quality=33).createP2()
    operator = _ert().ERTModelling(sr=False)
    operator._core.setThreadCount(1)
    operator.data, data["k"] = data, np.ones(len(abmn))
    operator.setMesh(mesh, ignoreRegionManager=True)
    return np.array(operator.response(ohm_m_at(*np.array(mesh.cellCenters()).T[:2])))


def inverted(places, abmn, ohm, error):
    """Its defaults. Returns the manager, and the resistances that its section would give."""
    ert, data = _ert(), scheme(places, abmn)
    is_flat = not np.ptp(places[:, 1])
    data["k"] = ert.createGeometricFactors(data, numerical=not is_flat, skipCache=True)
    data["r"], data["rhoa"], data["err"] = ohm, np.array(data["k"]) * ohm, error
    manager = ert.ERTManager(data, verbose=False)
    manager.fop._core.setThreadCount(1)
    manager.invert(verbose=False)
    return manager, np.array(manager.inv.response) / np.array(data["k"])
