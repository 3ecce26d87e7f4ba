import numpy as np
import pytest

from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.diagnostics import expansion_check
from riskdash.chaos.fields import Field, share_variables
from riskdash.chaos.hermite import basis_size, total_order_basis
from riskdash.chaos.inputs import RandomField
from riskdash.chaos.process import Moments, gaussian_expansion, gaussian_rows
from riskdash.motions.measures import integrated


def field(distribution="lognormal", cov=0.25, length=3, size=4):
    return Field.build(
        RandomField(distribution=distribution, cov=cov, correlation_length=length),
        "stiffness",
        np.arange(size),
        np.arange(size),
    )


def test_triple_products_match_quadrature():
    basis = total_order_basis(2, 3)
    x, w = np.polynomial.hermite_e.hermegauss(8)
    values, weights = basis(np.stack(np.meshgrid(x, x), -1).reshape(-1, 2)), np.outer(w, w).ravel() / (2 * np.pi)
    assert len(basis) == basis_size(2, 3) == 10
    assert basis.triple_products() == pytest.approx(
        np.einsum("q,qi,qj,qk->ijk", weights, values, values, values), abs=1e-10
    )
    assert basis.triple_products()[0] == pytest.approx(np.eye(10))


@pytest.mark.parametrize(("dimension", "order"), [(0, 2), (4, 2), (7, 2)])
def test_quadrature_recovers_coefficients(dimension, order):
    at_nodes, projection = total_order_basis(dimension, order).quadrature()
    assert projection @ at_nodes == pytest.approx(np.eye(len(projection)), abs=1e-9)


@pytest.mark.parametrize("distribution", ["gaussian", "lognormal"])
def test_expanded_field_has_the_declared_moments(distribution):
    random, basis = field(distribution), total_order_basis(4, 5)
    coefficients = random.coefficients(random.truncated(4), basis)
    lags = np.abs(np.subtract.outer(np.arange(4), np.arange(4)))
    assert coefficients[:, 0] == pytest.approx(1)
    assert coefficients[:, 1:] @ coefficients[:, 1:].T == pytest.approx(0.25**2 * np.exp(-lags / 3), rel=1e-6)
    point = np.array([[0.7, -1.1, 0.4, 0.9]])
    assert coefficients @ basis(point)[0] == pytest.approx(random.of_kernel(random.truncated(4) @ point[0]), rel=1e-4)


def test_two_fields_get_separate_variables():
    first, second = share_variables([field(cov=0.3), field(cov=0.01)], 4)
    assert first.shape == second.shape == (4, 4)
    assert np.count_nonzero(first[0]) == 3
    assert not (first @ second.T).any()


def test_karhunen_loeve_of_brownian_motion():
    paths = np.random.default_rng(3).standard_normal((4000, 200)).cumsum(axis=1).astype(np.float32)
    weights = np.full(4000, 1 / 4000)
    rows, captured = gaussian_rows(paths, weights, 3)
    assert captured == pytest.approx(8 / np.pi**2 * (1 + 1 / 9 + 1 / 25), abs=0.005)
    assert Moments.of_rows(rows).deviation == pytest.approx(paths.std(axis=0), rel=1e-3)  # eq. 24
    few, share = paths[:20], np.full(20, 0.05)
    assert Moments.of_rows(gaussian_rows(few, share, 50)[0]).correlation == pytest.approx(np.corrcoef(few.T), abs=1e-3)


@pytest.mark.parametrize("process", ["gaussian", "mixture"])
def test_errors_fall_with_dimension(small, process):
    run = Run(small.with_values({"chaos.process": process}))
    errors = [expansion_check(run, dimension).errors()[0][2] for dimension in (5, 30, 127)]
    assert errors[0] > errors[1] > 10 * errors[2]


@pytest.mark.slow
@pytest.mark.parametrize("process", ["gaussian", "mixture"])
@pytest.mark.parametrize("dimension", [3, 20])
def test_displacement_has_an_expansion_of_its_own(small, process, dimension):
    run = Run(small.with_values({"chaos.process": process}))
    records = run.focus.records()
    displacement = integrated(records, 2).astype(float)
    deviations = (displacement - records.weights @ displacement) * np.sqrt(records.weights)[:, None]
    _, sizes, shapes = np.linalg.svd(deviations, full_matrices=False)

    check = expansion_check(run, dimension)
    instants = np.rint(check.times_s / records.dt_s).astype(int)
    modes = sizes[:dimension, None] * shapes[:dimension, instants]
    modes /= np.linalg.norm(modes, axis=0)
    assert check.expanded[1].correlation == pytest.approx(modes.T @ modes, abs=2e-3)


@pytest.mark.parametrize("dimension", [1, 20, 400])
def test_the_acceleration_that_is_checked_is_the_one_that_is_solved_on(small, dimension):
    run = Run(small.with_values({"chaos.process": "gaussian"}))
    records = run.focus.records()
    check = expansion_check(run, dimension)
    expansion = gaussian_expansion(records, dimension)
    instants = np.rint(check.times_s / records.dt_s).astype(int)
    solved_on = Moments.of_rows(expansion.sampled(records.npts)[:, instants])
    assert max(solved_on.errors(check.expanded[0])) < 1e-4
    assert check.captured == pytest.approx(expansion.captured, rel=1e-4)
