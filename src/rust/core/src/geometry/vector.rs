//! Arithmetic on points and vectors.

pub use crate::numerics::bounds;
use std::array::from_fn;
use std::f64::consts::PI;

/// A point or a vector.
pub type Point<const D: usize> = [f64; D];

/// `a + b`.
#[inline]
pub fn add<const D: usize>(a: Point<D>, b: Point<D>) -> Point<D> {
    from_fn(|k| a[k] + b[k])
}

/// `a - b`.
#[inline]
pub fn sub<const D: usize>(a: Point<D>, b: Point<D>) -> Point<D> {
    from_fn(|k| a[k] - b[k])
}

/// `factor * a`.
#[inline]
pub fn scale<const D: usize>(a: Point<D>, factor: f64) -> Point<D> {
    from_fn(|k| a[k] * factor)
}

/// `a + t * v`.
#[inline]
pub fn advance<const D: usize>(a: Point<D>, v: Point<D>, t: f64) -> Point<D> {
    from_fn(|k| a[k] + t * v[k])
}

/// The point a share `t` of the way from `a` to `b`, exact at both ends.
#[inline]
pub fn lerp<const D: usize>(a: Point<D>, b: Point<D>, t: f64) -> Point<D> {
    if t == 1.0 {
        b
    } else {
        advance(a, sub(b, a), t)
    }
}

/// The inner product.
#[inline]
pub fn dot<const D: usize>(a: Point<D>, b: Point<D>) -> f64 {
    (1..D).fold(a[0] * b[0], |sum, k| sum + a[k] * b[k])
}

/// The length of a vector.
#[inline]
pub fn norm<const D: usize>(a: Point<D>) -> f64 {
    dot(a, a).sqrt()
}

/// The distance between two points.
#[inline]
pub fn distance<const D: usize>(a: Point<D>, b: Point<D>) -> f64 {
    norm(sub(a, b))
}

/// The direction of a vector, if it has one.
#[inline]
pub fn unit<const D: usize>(a: Point<D>) -> Option<Point<D>> {
    let length = norm(a);
    (length > 0.0).then(|| scale(a, 1.0 / length))
}

/// The signed area of the parallelogram on two planar vectors.
#[inline]
pub fn wedge(a: Point<2>, b: Point<2>) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

/// The cross product.
#[inline]
pub fn cross(a: Point<3>, b: Point<3>) -> Point<3> {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// The same point in another dimension: coordinates are dropped, or zeros added.
#[inline]
pub fn resize<const A: usize, const B: usize>(a: Point<A>) -> Point<B> {
    from_fn(|k| if k < A { a[k] } else { 0.0 })
}

/// The distance from `p` to the segment from `a` to `b`.
#[inline]
pub fn distance_to_segment<const D: usize>(p: Point<D>, a: Point<D>, b: Point<D>) -> f64 {
    let (along, offset) = (sub(b, a), sub(p, a));
    let squared = dot(along, along);
    let t = if squared > 0.0 { (dot(offset, along) / squared).clamp(0.0, 1.0) } else { 0.0 };
    norm(advance(offset, along, -t))
}

/// The angle between two unit vectors; without a sense, at most a right angle.
#[inline]
pub fn angle_between<const D: usize>(a: Point<D>, b: Point<D>, oriented: bool) -> f64 {
    let cosine = dot(a, b);
    if oriented { cosine } else { cosine.abs() }.clamp(-1.0, 1.0).acos()
}

/// The least distance between two segments: exactly 0 if they cross.
#[inline]
pub fn segment_distance<const D: usize>([a, b]: [Point<D>; 2], [c, d]: [Point<D>; 2]) -> f64 {
    let (u, v, w) = (sub(b, a), sub(d, c), sub(a, c));
    let (uu, uv, vv, uw, vw) = (dot(u, u), dot(u, v), dot(v, v), dot(u, w), dot(v, w));
    let share = |above: f64, below: f64| if below > 0.0 { (above / below).clamp(0.0, 1.0) } else { 0.0 };
    let s = share(uv * vw - vv * uw, uu * vv - uv * uv);
    let t = share(uv * s + vw, vv);
    let gap = advance(advance(w, u, share(uv * t - uw, uu)), v, -t);
    if dot(gap, gap) < 1e-26 * (uu + vv) {
        0.0
    } else {
        norm(gap)
    }
}

/// The area of a disc, or the volume of a ball.
#[inline]
pub fn ball_volume<const D: usize>(r: f64) -> f64 {
    if D == 2 {
        PI * r * r
    } else {
        4.0 / 3.0 * PI * r * r * r
    }
}
