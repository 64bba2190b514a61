"""Checks the delta-Bullington loss against closed forms, and against ITU's validation cases."""

import csv
import math

import numpy as np
import pytest
from scipy.special import fresnel

import twin
from tests.support.tiles import real_terrain

FLAT_EARTH = 1e6  # a `k_factor`


def knife_edge_db(nu):
    """Return the exact loss of an ideal knife edge, from the Fresnel integrals."""
    sine, cosine = fresnel(nu)
    return -20 * math.log10(math.hypot(1 - cosine - sine, cosine - sine) / 2)


def one_edge(above_ray_m, near_km=4, far_km=6, frequency_mhz=1000):
    """Return the loss of a lone edge between two antennas that are 1 km above level ground."""
    distances = [0, near_km - 1e-3, near_km, near_km + 1e-3, near_km + far_km]
    return twin.diffraction_loss(
        distances,
        [0, 0, 1000 + above_ray_m, 0, 0],
        frequency_mhz=frequency_mhz,
        tx_height=1000,
        rx_height=1000,
        k_factor=FLAT_EARTH,
    )


@pytest.mark.parametrize("above_ray_m", [-10, 0, 5, 40, 300])
def test_a_lone_edge_costs_the_fresnel_loss_and_bullingtons_correction(above_ray_m):
    nu = above_ray_m * math.sqrt(2 / 0.2998 * (1 / 4000 + 1 / 6000))
    ideal_db = knife_edge_db(nu)
    expected_db = ideal_db + (1 - math.exp(-ideal_db / 6)) * (10 + 0.02 * 10)
    assert one_edge(above_ray_m) == pytest.approx(expected_db, abs=0.3)


def test_an_edge_well_under_the_ray_costs_nothing():
    assert one_edge(-20) == 0


def test_the_loss_is_the_same_in_both_directions_and_at_any_elevation():
    rng = np.random.default_rng(1)
    distances = np.sort(rng.uniform(0, 60, 200))
    heights = np.cumsum(rng.normal(0, 15, 200))
    loss_db = twin.diffraction_loss(
        distances, heights, frequency_mhz=450, tx_height=30, rx_height=5
    )
    back_db = twin.diffraction_loss(
        -distances[::-1], heights[::-1] + 2000, frequency_mhz=450, tx_height=5, rx_height=30
    )
    assert loss_db > 20
    assert back_db == pytest.approx(loss_db)


def test_far_beyond_a_smooth_horizon_the_loss_grows_as_the_first_mode_decays():
    def loss_db(length_km):
        distances = np.linspace(0, length_km, 500)
        return twin.diffraction_loss(
            distances, 0 * distances, frequency_mhz=1000, tx_height=10, rx_height=10
        )

    # The mode decays by sin 60° times the first zero of Airy's function for each (2a²/k)^⅓ of
    # distance, and spreads as a cylindrical wave.
    natural_unit_m = (2 * (4 / 3 * 6371e3) ** 2 / (2 * math.pi / 0.2998)) ** (1 / 3)
    nepers = 2.3381 * math.sin(math.pi / 3) * 100e3 / natural_unit_m
    expected_db = 20 * math.log10(math.e) * nepers - 10 * math.log10(2)
    assert loss_db(200) - loss_db(100) == pytest.approx(expected_db, rel=0.005)


def test_an_antenna_on_the_ground_has_a_finite_loss():
    loss_db = twin.diffraction_loss(
        [0, 1, 2], [5, 5, 5], frequency_mhz=100, tx_height=0, rx_height=0
    )
    assert 20 < loss_db < 200


def test_agrees_with_itus_validation_cases():
    cases = real_terrain("diffraction")
    errors_db = []
    with (cases / "cases.csv").open(encoding="utf-8") as file:
        for case in csv.DictReader(file):
            profile = np.genfromtxt(cases / case["profile"], delimiter=",", names=True)
            if case["polarisation"] == "horizontal" and not profile["cover_m"].any():
                loss_db = twin.diffraction_loss(
                    profile["distance_km"],
                    profile["height_m"],
                    frequency_mhz=1000 * float(case["frequency_ghz"]),
                    tx_height=float(case["tx_height_m"]),
                    rx_height=float(case["rx_height_m"]),
                    k_factor=float(case["earth_radius_km"]) / 6371,
                )
                errors_db.append(abs(loss_db - float(case["ld_db"])))
    assert len(errors_db) >= 30
    assert max(errors_db) < 0.01


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"distance_km": [0, 2], "height_m": [0, 0]}, "distance_km: is no profile"),
        ({"distance_km": [0, 2, 2]}, "distance_km: is no profile"),
        ({"height_m": [0, 1]}, "height_m: has 2 values. Give one for each of the 3"),
        ({"height_m": [0, math.nan, 0]}, "height_m: found .* Give finite numbers"),
        ({"frequency_mhz": 0}, "frequency_mhz: found 0. Give one number above 0"),
        ({"tx_height": -1}, "tx_height: found -1. Give one number of 0 or more"),
        ({"rx_height": "tall"}, "rx_height: found 'tall'"),
    ],
)
def test_a_bad_argument_is_named(changed, message):
    profile = {"distance_km": [0, 1, 2], "height_m": [0, 9, 0]}
    radio = {"frequency_mhz": 100, "tx_height": 2, "rx_height": 2}
    with pytest.raises(twin.InputError, match=message):
        twin.diffraction_loss(**profile | radio | changed)
