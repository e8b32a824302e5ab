import pytest
from scipy_calls import cases, check

CALLS = """
    linalg.solve(x, B) @ M
    linalg.solve(A, x**2, assume_a="pos") @ B
    linalg.solve(x, M, assume_a="sym", lower=True) @ A
    linalg.solve(x, B, transposed=True) @ M
    linalg.solve(x, B, assume_a="upper triangular") @ M 1.15
    linalg.inv(x) @ M
    linalg.det(x) @ M
    linalg.det([[x, 1], [x**2, 3]]) @ 0.7
    linalg.norm(x) @ V
    linalg.norm(x, 1, axis=0) @ M
    linalg.cholesky(x) @ A
    linalg.cholesky(x, lower=True) @ A
    linalg.eigh(x)[1] @ A eager
    linalg.eigh(x, M @ M.T, lower=False)[1] @ A eager
    linalg.eigvalsh(x, subset_by_index=[1, 2]) @ A
    linalg.eigvals(x).real @ M eager
    linalg.eig(x)[1] @ M eager
    linalg.svd(x, full_matrices=False)[0] @ TALL eager
    linalg.svdvals(x) @ TALL
    linalg.qr(x, mode="economic")[0] @ TALL
    linalg.qr(x)[1] @ TALL eager
    linalg.qr(x, mode="r", pivoting=True)[0] @ TALL eager
    linalg.lstsq(x, V)[0] @ TALL
    linalg.lstsq(TALL, x)[1] @ V
    linalg.pinv(x) @ TALL
    linalg.pinvh(x) @ A
    linalg.polar(x)[0] @ M eager
    linalg.lu(x)[1] @ M eager
    linalg.lu(x, permute_l=True)[0] @ TALL eager
    linalg.lu_solve(linalg.lu_factor(x), B, trans=1) @ M eager
    linalg.lu_solve(linalg.lu_factor(M), x**2) @ B
    linalg.solve_banded((1, 1), M, x**2) @ B
    linalg.solve_banded((0, 2), x, B) @ M
    linalg.solveh_banded(x, B, lower=True) @ np.array([B+3,B])
    linalg.solve_toeplitz(x, B) @ A[0]
    linalg.solve_circulant(B, x**2) @ B
    linalg.solve_sylvester(x, A[:2, :2], TALL[:3]) @ M
    linalg.solve_continuous_lyapunov(x, A) @ M
    linalg.solve_discrete_lyapunov(x / 5, A) @ M
    linalg.toeplitz(x**2, W) @ B
    linalg.hankel(x**2) @ B
    linalg.circulant(x**2) @ B
    linalg.block_diag(x**2, A, x[0]) @ TALL
    linalg.khatri_rao(x, x) @ TALL
    linalg.expm(x) @ M/4
    linalg.expm([[0, x], [-x, 0]]) @ 0.7
    linalg.logm(x) @ A
    linalg.sqrtm(x) @ A
    linalg.fractional_matrix_power(A * x, x) @ 0.7 eager
    linalg.cosm(x) @ M/4
    linalg.solve_triangular(x, B, lower=True) @ M
    linalg.cho_solve(linalg.cho_factor(x), B) @ A
    linalg.cho_solve(linalg.cho_factor(A), x**2) @ B
    distance.euclidean(x, W) @ V
    distance.sqeuclidean(x, W, W) @ V
    distance.cosine(x, W) @ V
    distance.correlation(x, W) @ V
    distance.minkowski(x, W, 3) @ V
    distance.cityblock(x, W) @ V
    distance.chebyshev(x, W) @ V
    distance.canberra(x, W) @ V
    distance.braycurtis(W, x) @ V
    distance.seuclidean(V, W, x) @ V
    distance.jensenshannon(x, W) @ V
    distance.mahalanobis(x, B, A) @ V[:3]
    distance.cdist(x, TALL[:2] + 1) @ TALL
    distance.cdist(x / 2, x / 2) @ TALL
    distance.cdist(x, TALL + 1, "minkowski", p=3) @ TALL
    distance.cdist(x, M, "cosine") @ A
    distance.cdist(x, x, "mahalanobis", VI=A) @ M
    distance.pdist(x, "sqeuclidean") @ TALL
    distance.squareform(distance.pdist(x)) @ TALL
    distance.pdist(x, lambda u, v: u @ v) @ TALL
    Rotation.from_rotvec(x).apply(B) @ V[:3] 1.17
    Rotation.from_rotvec(x).as_matrix() @ 0*B 1.17
    Rotation.from_rotvec(x).as_rotvec() @ 0*B 1.17
    Rotation.from_rotvec(B / 4).apply(x**2, inverse=True) @ M 1.17
    Rotation.from_euler("z", x, degrees=True).apply(B) @ 30.0 1.17
    Rotation.from_euler("xyz", x).as_quat() @ V[:3] 1.17
    Rotation.from_quat(x).as_euler("ZYX") @ V 1.17
    Rotation.from_quat(x).as_rotvec() @ V 1.17
    Rotation.from_mrp(x).inv().as_mrp() @ B/5 1.17
    (Rotation.from_rotvec(x) * Rotation.from_rotvec(B)).magnitude() @ V[:3] 1.17
    Rotation.from_rotvec(x)[1].as_matrix() @ M 1.17
    (Rotation.from_rotvec(B / 2) ** x).as_matrix() @ 1.0 1.17
    Rotation.align_vectors(x, A)[0].as_matrix() @ M 1.17 eager
    Rotation.from_matrix(x).as_quat() @ A 1.17 eager
    Rotation.from_matrix(Rotation.from_rotvec(x).as_matrix()).as_rotvec() @ V[:3] 1.17
"""


@pytest.mark.parametrize("line", cases(CALLS))
def test_against_differences(line):
    check(line)


def test_a_hermitian_matrix_has_a_real_diagonal_whatever_is_stored():
    check('linalg.solve(A * x + 1j * x**2 * np.eye(3), B, assume_a="pos").imag + x @ 0.7')
