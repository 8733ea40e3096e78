//! Small, dense, symmetric matrices.

/// Solves `matrix * x = rhs` by Cholesky's method, or `None` if the matrix is not positive definite.
pub fn solve_positive(matrix: &[f64], rhs: &[f64]) -> Option<Vec<f64>> {
    let n = rhs.len();
    let mut low = vec![0.0; n * n];
    for i in 0..n {
        for j in 0..=i {
            let rest = matrix[i * n + j] - (0..j).map(|k| low[i * n + k] * low[j * n + k]).sum::<f64>();
            if j < i {
                low[i * n + j] = rest / low[j * n + j];
            } else if rest > 1e-12 * matrix[i * n + i].abs() {
                low[i * n + i] = rest.sqrt();
            } else {
                return None;
            }
        }
    }
    let mut x = rhs.to_vec();
    for i in 0..n {
        x[i] = (x[i] - (0..i).map(|k| low[i * n + k] * x[k]).sum::<f64>()) / low[i * n + i];
    }
    for i in (0..n).rev() {
        x[i] = (x[i] - (i + 1..n).map(|k| low[k * n + i] * x[k]).sum::<f64>()) / low[i * n + i];
    }
    Some(x)
}

/// The eigenvalues of a symmetric matrix, largest first, each with its unit vector (Jacobi's method).
pub fn principal_axes<const D: usize>(mut m: [[f64; D]; D]) -> [(f64, [f64; D]); D] {
    let mut axes: [[f64; D]; D] = std::array::from_fn(|i| std::array::from_fn(|j| f64::from(i == j)));
    let size: f64 = m.iter().flatten().map(|x| x.abs()).sum();
    for _ in 0..12 {
        for (p, q) in (0..D).flat_map(|p| (p + 1..D).map(move |q| (p, q))) {
            // Rounding noise must not choose among equal eigenvalues.
            if m[p][q].abs() <= 1e-9 * size {
                continue;
            }
            let (sin, cos) = (0.5 * (2.0 * m[p][q]).atan2(m[p][p] - m[q][q])).sin_cos();
            let turn = |a: f64, b: f64| (cos * a + sin * b, cos * b - sin * a);
            for row in &mut m {
                (row[p], row[q]) = turn(row[p], row[q]);
            }
            for rows in [&mut m, &mut axes] {
                let (a, b) = (rows[p], rows[q]);
                rows[p] = std::array::from_fn(|k| turn(a[k], b[k]).0);
                rows[q] = std::array::from_fn(|k| turn(a[k], b[k]).1);
            }
        }
    }
    let mut pairs: [(f64, [f64; D]); D] = std::array::from_fn(|i| (m[i][i], axes[i]));
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_positive_system_is_solved_and_a_singular_one_refused() {
        let x = solve_positive(&[4.0, 1.0, 1.0, 3.0], &[6.0, 7.0]).unwrap();
        assert!((x[0] - 1.0).abs() < 1e-14 && (x[1] - 2.0).abs() < 1e-14);
        assert!(solve_positive(&[1.0, 2.0, 2.0, 4.0], &[1.0, 1.0]).is_none());
    }

    #[test]
    fn principal_axes_are_eigenvectors_in_falling_order() {
        let m = [[2.0, 1.0, 0.5], [1.0, 3.0, -1.0], [0.5, -1.0, 1.0]];
        let axes = principal_axes(m);
        assert!(axes[0].0 > axes[1].0 && axes[1].0 > axes[2].0);
        for (value, v) in axes {
            for i in 0..3 {
                assert!(((0..3).map(|j| m[i][j] * v[j]).sum::<f64>() - value * v[i]).abs() < 1e-7);
            }
        }
    }
}
