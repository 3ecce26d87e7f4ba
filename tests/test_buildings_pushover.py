"""Importing a pushover curve: the frame that it gives must follow it."""

import numpy as np
import pytest

from riskdash import InputError, Study
from riskdash.analysis.response.structure_parts import pushover_of
from riskdash.buildings.idealising import idealised
from riskdash.charts.import_preview import import_preview
from riskdash.display.units import US
from riskdash.files.choices import Choices
from riskdash.files.importing import import_files
from riskdash.structures.inputs import structure_model
from riskdash.support.archives import File
from riskdash.support.arrays import GRAVITY

UNEVEN = {"masses_kg": [4e5, 3e5, 2e5], "heights_m": [4.5, 3, 3]}


def imported(text, study=None, *others):
    files = [File("push.csv", text.encode()), *others]
    return import_files(study or Study(structure=UNEVEN), files, Choices())


def frame_of(found):
    return structure_model(found.study.structure).fixed_base_frame()


@pytest.mark.parametrize(
    "text",
    [
        "Roof displacement (mm),Base shear (kN)\n0,0\n30,2000\n200,2600\n400,1000",
        "Step,Monitored Displ (cm),Base Force (MN)\n0,0.1,0\n1,-2.9,2\n2,-19.9,2.6\n3,-39.9,1",
        "Roof drift (%),Base shear (kN)\n0.285714,-2000\n1.904762,-2600\n3.809524,-1000",
    ],
)
def test_the_frame_follows_a_whole_buildings_curve_past_its_peak(text):
    found = imported(text)
    frame = frame_of(found)
    curve = pushover_of(frame, 0.1)
    shape = frame.modes.shapes[:, 0]
    base_kn = curve.sa_g * GRAVITY * (frame.mass @ shape) / 1e3
    shears = np.interp([15, 30, 115, 200, 300, 390], 1e3 * curve.sd_m * shape[-1], base_kn)
    assert shears == pytest.approx([1000, 2000, 2300, 2600, 1800, 1080], rel=0.02)
    assert found.warnings == []
    assert [item.key for item in import_preview(found, US)] == ["import-pushover", "import-storeys"]


def test_hazuss_own_points_give_the_frame_of_its_type():
    office = Study(building={"type": "C1M"})
    found = imported("Sd (m),Sa (g)\n0.01463,0.104\n0.17562,0.312\n0.3,0.312", office)
    for key in ("stiffness_n_m", "yield_drift", "cap_drift", "cap_ratio", "post_cap_drift"):
        assert getattr(found.study.structure, key) == pytest.approx(getattr(office.structure, key), rel=0.01)
    assert "does not fall" in found.warnings[0]


def test_curves_by_storey_come_with_a_table_of_storeys():
    text = "Storey,Drift (%),Shear (kN)\n2,0.4,600\n,2,700\n,6,300\n,9,300\n1,0.5,1000\n1,3,1000\n1,5,500"
    storeys = File("storeys.csv", b"storey,mass (t),height (m)\n1,100,4\n2,80,3")
    found = imported(text, Study(building={"type": "C1M"}), storeys)
    frame = frame_of(found)
    assert frame.stiffness - frame.geometric == pytest.approx([1e6 / 0.02, 6e5 / 0.012], rel=1e-3)
    assert found.study.structure.cap_drift == pytest.approx((0.03, 0.02))
    assert found.study.building.type is None


@pytest.mark.parametrize("seed", range(20))
def test_a_smooth_curve_keeps_its_peak_its_area_and_its_secant(seed):
    random = np.random.default_rng(seed)
    x = np.linspace(0, random.uniform(3, 20), random.integers(15, 500))
    force = np.tanh(x) + random.uniform(0.01, 0.2) * x
    fit = idealised(x, force)
    area = (fit.yield_n * fit.yield_m + (fit.yield_n + fit.cap_n) * (fit.cap_m - fit.yield_m)) / 2
    assert (fit.cap_m, fit.cap_n) == (x[-1], force[-1])
    assert area == pytest.approx(np.sum((force[1:] + force[:-1]) / 2 * np.diff(x)))
    assert np.interp(0.6 * fit.yield_m, x, force) == pytest.approx(0.6 * fit.yield_n, rel=1e-4)


@pytest.mark.parametrize("points", ["30,2000\n200,2000", "30,2000\n30,500\n90,500", "30,2000\n90,2400\n150,-100"])
def test_flat_brittle_and_exhausted_curves_give_a_frame_of_their_strength(points):
    frame = frame_of(imported("displacement (mm),base shear (kN)\n" + points))
    peak_kn = pushover_of(frame, 0.03).sa_g.max() * GRAVITY * (frame.mass @ frame.modes.shapes[:, 0]) / 1e3
    assert peak_kn == pytest.approx(max(float(line.split(",")[1]) for line in points.split()), rel=0.02)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("displacement (mm),base shear (kN)\n0,0\n30,2000\n90,2500\n80,2000", "push.csv, line 5: .*doubles back"),
        ("storey,drift,shear (kN)\n1,.01,9\n1,.005,9\n2,.01,5\n3,.01,3", "push.csv, line 3: .*doubles back"),
        ("displacement (mm),base shear (kN)\n10,100\n20,200", "never softens"),
        ("displacement (mm),base shear (kN)\n0,0\n20,0", "never leaves zero"),
        ("displacement (mm),base shear (kN)\n0,100\n20,110", "no stiffness"),
        ("displacement,base shear (kN)\n10,100\n20,110", "has no unit"),
        ("roof drift,base shear (kN)\n0.5,100\n2,110", "drift of 200%"),
        ("storey,drift,shear (kN)\n1,.01,9\n1,.02,9", "curves for 1 storeys, but the study has 3"),
    ],
)
def test_a_bad_curve_is_refused_by_its_line(text, message):
    with pytest.raises(InputError, match=message):
        imported(text)


def test_a_table_of_storey_stiffnesses_is_no_pushover():
    text = "Story,Shear (kN),Drift,Stiffness (kN/mm)\n3,100,.001,30\n2,200,.001,60\n1,300,.001,90"
    assert imported(text).tables == ["storeys"]
