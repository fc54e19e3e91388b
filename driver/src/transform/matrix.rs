//! 4 x 4 matrices. They are kept in double precision, so that a long chain of them is rounded once.

use core::array::from_fn;
use core::ops::Mul;
use num_traits::Float;

/// A vector or a plane.
pub(crate) type Vector = [f64; 4];

/// The dot product.
pub(crate) fn dot<const N: usize>(a: [f64; N], b: [f64; N]) -> f64 {
    (0..N).map(|lane| a[lane] * b[lane]).sum()
}

/// The vector of length 1 in this direction, or zero if there is none.
pub(crate) fn unit(vector: [f64; 3]) -> [f64; 3] {
    let length = Float::sqrt(dot(vector, vector));
    vector.map(|lane| if length > 0.0 { lane / length } else { 0.0 })
}

fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    from_fn(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3])
}

/// A matrix, by its rows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Matrix(pub [Vector; 4]);

impl Matrix {
    pub const IDENTITY: Self = Self::scaling([1.0; 3]);

    /// From GL's order: column by column.
    pub fn from_columns(elements: [f64; 16]) -> Self {
        Self(from_fn(|row| from_fn(|column| elements[4 * column + row])))
    }

    pub fn columns(&self) -> [f64; 16] {
        from_fn(|at| self.0[at % 4][at / 4])
    }

    /// The elements row by row.
    pub fn rows(&self) -> [f64; 16] {
        self.transposed().columns()
    }

    pub fn transposed(&self) -> Self {
        Self(from_fn(|row| self.0.map(|other| other[row])))
    }

    pub const fn scaling([x, y, z]: [f64; 3]) -> Self {
        Self([[x, 0.0, 0.0, 0.0], [0.0, y, 0.0, 0.0], [0.0, 0.0, z, 0.0], [0.0, 0.0, 0.0, 1.0]])
    }

    pub fn translation([x, y, z]: [f64; 3]) -> Self {
        Self([[1.0, 0.0, 0.0, x], [0.0, 1.0, 0.0, y], [0.0, 0.0, 1.0, z], [0.0, 0.0, 0.0, 1.0]])
    }

    /// A turn about an axis, or none if the axis is zero.
    pub fn rotation(degrees: f64, axis: [f64; 3]) -> Self {
        let (axis, mut rotation) = (unit(axis), Self::IDENTITY);
        let (sine, cosine) = Float::sin_cos(Float::to_radians(degrees));
        for row in (0..3).filter(|_| axis != [0.0; 3]) {
            let basis = from_fn(|lane| f64::from(lane == row));
            let across = cross(basis, axis);
            for column in 0..3 {
                let along = axis[row] * axis[column];
                rotation.0[row][column] =
                    along + cosine * (basis[column] - along) + sine * across[column];
            }
        }
        rotation
    }

    /// Maps the box between two corners to the cube from -1 to 1, looking down -z.
    pub fn orthographic(low: [f64; 3], high: [f64; 3]) -> Self {
        let mut matrix = Self::IDENTITY;
        for (axis, sign) in [1.0, 1.0, -1.0].into_iter().enumerate() {
            let size = high[axis] - low[axis];
            matrix.0[axis][axis] = 2.0 * sign / size;
            matrix.0[axis][3] = -(high[axis] + low[axis]) / size;
        }
        matrix
    }

    pub fn frustum([left, bottom, near]: [f64; 3], [right, top, far]: [f64; 3]) -> Self {
        let (width, height, depth) = (right - left, top - bottom, far - near);
        Self([
            [2.0 * near / width, 0.0, (right + left) / width, 0.0],
            [0.0, 2.0 * near / height, (top + bottom) / height, 0.0],
            [0.0, 0.0, -(far + near) / depth, -2.0 * far * near / depth],
            [0.0, 0.0, -1.0, 0.0],
        ])
    }

    /// Whether it leaves w as it is.
    pub fn is_affine(&self) -> bool {
        self.0[3] == Self::IDENTITY.0[3]
    }

    pub fn apply(&self, vector: Vector) -> Vector {
        self.0.map(|row| dot(row, vector))
    }

    /// The plane that, before this transformation, is what `plane` is after it.
    pub fn pull_back(&self, plane: Vector) -> Vector {
        from_fn(|column| dot(plane, self.0.map(|row| row[column])))
    }

    /// The 3 x 3 matrix without one row and one column.
    fn minor(&self, row: usize, column: usize) -> [[f64; 3]; 3] {
        let skip = |index: usize, gap: usize| index + usize::from(index >= gap);
        from_fn(|i| from_fn(|j| self.0[skip(i, row)][skip(j, column)]))
    }

    /// The inverse. That of a singular matrix is undefined, and is finite here.
    pub fn inverse(&self) -> Self {
        let cofactor = |row: usize, column: usize| {
            let [a, b, c] = self.minor(row, column);
            dot(a, cross(b, c)) * if (row + column).is_multiple_of(2) { 1.0 } else { -1.0 }
        };
        let scale = reciprocal(dot(self.0[0], from_fn(|column| cofactor(0, column))));
        Self(from_fn(|row| from_fn(|column| cofactor(column, row) * scale)))
    }

    /// The rows of the matrix for normals: the inverse transpose of the upper left 3 x 3 (2.10.3).
    pub fn for_normals(&self) -> [[f64; 3]; 3] {
        let rows = self.minor(3, 3);
        let cofactors: [_; 3] = from_fn(|row| cross(rows[(row + 1) % 3], rows[(row + 2) % 3]));
        let scale = reciprocal(dot(rows[0], cofactors[0]));
        cofactors.map(|row| row.map(|element| element * scale))
    }
}

/// 1 / `value`, or 1 for zero.
pub(crate) fn reciprocal(value: f64) -> f64 {
    if value == 0.0 { 1.0 } else { value.recip() }
}

impl Mul for Matrix {
    type Output = Self;

    fn mul(self, right: Self) -> Self {
        Self(self.0.map(|row| right.pull_back(row)))
    }
}
