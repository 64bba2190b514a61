"""A constant-velocity Kalman filter on the projected plane, for many tracks at once.

The state is X = (x, y, vx, vy), in metres and m/s, with covariance P. Along each axis the target's
acceleration is white noise with power spectral density q, in m²/s³. A measurement z is the position
of one fix, with covariance R. In blocks of 2 × 2, for a time T between updates:

    F = ⎡ I   T·I ⎤         Q = q ⎡ T³/3·I   T²/2·I ⎤         H = [ I   0 ]
        ⎣ 0    I  ⎦               ⎣ T²/2·I     T·I  ⎦

    initiate    X = (z, 0, 0)           P = diag(R, σᵥ²·I)

    predict     X ← F X                 P ← F P Fᵀ + Q

    update      ν = z − H X             the innovation
                S = H P Hᵀ + R          its covariance
                K = P Hᵀ S⁻¹            the gain
                X ← X + K ν             P ← (I − K H) P (I − K H)ᵀ + K R Kᵀ

σᵥ is the standard deviation of each component of the unknown initial velocity. The values of q and
σᵥ for each kind of target are `MOTION_PRIORS`, in `twin.model.sites_and_motion`.

In every function, the axis n may be several axes, which broadcast.

Source: Y. Bar-Shalom, X. R. Li and T. Kirubarajan, "Estimation with Applications to Tracking and
Navigation", 2001, where this is the continuous white noise acceleration model.
"""

import numpy as np
from numpy.typing import ArrayLike

from twin.geo.small_matrices import inverse_2x2
from twin.model.arrays import Floats

_IDENTITY = np.eye(4)
_SYSTEM_MATRIX = np.eye(4, k=2)  # A in ds/dt = A s, so that F = I + t·A.
_VELOCITY_DIAGONAL = np.diag([0.0, 0.0, 1.0, 1.0])

# Q / q is a polynomial in t. These are the coefficients of t, t² and t³, each flattened to a row.
_PROCESS_NOISE_COEFFICIENTS = np.array(
    [
        np.diag([0, 0, 1, 1]),
        (_SYSTEM_MATRIX + _SYSTEM_MATRIX.T) / 2,
        np.diag([1, 1, 0, 0]) / 3,
    ]
).reshape(3, 16)

# F P Fᵀ = P + t (A P + P Aᵀ) + t² A P Aᵀ. For P flattened to a row, each term is a product with a
# constant matrix, which NumPy forms for all tracks in one go.
_LINEAR_TERM = (np.kron(_SYSTEM_MATRIX, _IDENTITY) + np.kron(_IDENTITY, _SYSTEM_MATRIX)).T
_QUADRATIC_TERM = np.kron(_SYSTEM_MATRIX, _SYSTEM_MATRIX).T


def initiate(
    positions: Floats, position_covariances: Floats, speed_sigma_mps: Floats
) -> tuple[Floats, Floats]:
    """Start n tracks, each from one fix and with zero velocity.

    Args:
        positions: (n, 2) z, in metres.
        position_covariances: (n, 2, 2) R, in m².
        speed_sigma_mps: (n,) σᵥ.

    Returns:
        The states, (n, 4), and their covariances, (n, 4, 4).
    """
    states = np.concatenate((positions, 0 * positions), axis=-1)
    covariances = np.zeros((*states.shape, 4))
    covariances += speed_sigma_mps[..., None, None] ** 2 * _VELOCITY_DIAGONAL
    covariances[..., :2, :2] = position_covariances
    return states, covariances


def predict(
    states: Floats, covariances: Floats, process_noise: Floats, seconds: ArrayLike
) -> tuple[Floats, Floats]:
    """Predict n tracks forward in time.

    Args:
        states: (n, 4) s.
        covariances: (n, 4, 4) P.
        process_noise: (n,) q, in m²/s³.
        seconds: t, either one for all tracks or (n,).

    Returns:
        The predicted states and covariances, as new arrays.
    """
    time = np.asarray(seconds, float)[..., None]
    predicted_states = states + time * (states.reshape(-1, 4) @ _SYSTEM_MATRIX.T).reshape(
        states.shape
    )

    rows = covariances.reshape(-1, 16)
    shape = (*covariances.shape[:-2], 16)
    linear = (rows @ _LINEAR_TERM).reshape(shape)
    quadratic = (rows @ _QUADRATIC_TERM).reshape(shape)
    change = time * (linear + time * quadratic)
    powers = process_noise[..., None] * time * np.concatenate((time**0, time, time**2), axis=-1)
    change += (powers.reshape(-1, 3) @ _PROCESS_NOISE_COEFFICIENTS).reshape(*powers.shape[:-1], 16)
    return predicted_states, covariances + change.reshape(*change.shape[:-1], 4, 4)


def update(
    states: Floats, covariances: Floats, positions: Floats, position_covariances: Floats
) -> tuple[Floats, Floats]:
    """Update n tracks with one fix each.

    The covariance is updated in Joseph form. The shorter (I − K H) P can lose positive definiteness
    to rounding after a long time without a fix, when P is far larger than R.

    Args:
        states: (n, 4) s, predicted to the time of the fix.
        covariances: (n, 4, 4) P, predicted likewise.
        positions: (n, 2) z, in metres.
        position_covariances: (n, 2, 2) R, in m².

    Returns:
        The updated states and covariances, as new arrays.
    """
    innovation = positions - states[..., :2]
    innovation_covariance = covariances[..., :2, :2] + position_covariances
    gain = covariances[..., :2] @ inverse_2x2(innovation_covariance)
    i_minus_kh = _IDENTITY - np.concatenate((gain, np.zeros(gain.shape)), axis=-1)
    updated_states = states + (gain @ innovation[..., None])[..., 0]
    updated_covariances = (
        i_minus_kh @ covariances @ i_minus_kh.mT + gain @ position_covariances @ gain.mT
    )
    return updated_states, updated_covariances


def nees(errors_m: Floats, covariances: Floats) -> Floats:
    """Return the normalised estimation error squared (NEES) of n positions, eᵀ P⁻¹ e.

    If the filter's model is right, the NEES is χ² with two degrees of freedom, and averages 2. A
    higher mean shows that the filter is overconfident.

    Args:
        errors_m: (n, 2) e, each estimated position less the true one.
        covariances: (n, 2, 2) the position block of each P, in m².
    """
    x = errors_m[..., 0]
    y = errors_m[..., 1]
    var_x = covariances[..., 0, 0]
    cov_xy = covariances[..., 0, 1]
    var_y = covariances[..., 1, 1]
    determinant = var_x * var_y - cov_xy**2
    normalised: Floats = (var_y * x**2 - 2 * cov_xy * x * y + var_x * y**2) / determinant
    return normalised
