use super::*;
use crate::geometry::clip;
use crate::geometry::vector::{advance, distance, dot, lerp, segment_distance, sub};
use crate::inference::Trends;
use crate::laws::{DirectionLaw, LengthLaw, Table};
use crate::models::Rods;
use crate::random::direction;
use crate::testing::{cube, holed_window};
use rand::Rng;

fn model<const D: usize>(fibres: &Fibres<D>, window: &Window<D>, diameters: &[f64]) -> (Plan<D>, Local<D>) {
    scaled_model(fibres, window, None, diameters)
}

fn scaled_model<const D: usize>(
    fibres: &Fibres<D>,
    window: &Window<D>,
    scale: Option<Point<D>>,
    diameters: &[f64],
) -> (Plan<D>, Local<D>) {
    let trends = Trends { tables: vec![Table::constant(1.0)], layers: Vec::new() };
    let mut movers = Movers::new(fibres.clone(), trends, false, 1e-5).unwrap();
    let contact = |item: &crate::inference::item::Item<D>| {
        let cut = item.paths(fibres).flatten().any(|&p| window.boundary_distance(p, 1.0) < 1e-5);
        if cut {
            Contact::Cut
        } else {
            Contact::Uncut
        }
    };
    let contacts: Vec<Contact> = movers.items.iter().map(contact).collect();
    let plan = Plan::new(&mut movers, window, &contacts, scale, diameters, &Job::default()).unwrap();
    (plan.clone(), Local::new(movers, window, plan, diameters).unwrap())
}

/// Sticks of length 1 about `count` places of the frame that `keep` lets through, clipped.
fn sticks<const D: usize>(window: &Window<D>, count: usize, keep: impl Fn(Point<D>) -> f64) -> Fibres<D> {
    let (random, mut fibres) = (&mut stream(7, 0), Fibres::default());
    while fibres.count() < count {
        let (p, u) = (window.frame().grown(0.5).uniform(random), direction(random));
        if random.random::<f64>() < keep(p) {
            fibres.push(&[advance(p, u, -0.5), advance(p, u, 0.5)]);
        }
    }
    clip(&fibres, window, &Job::default()).unwrap().fibres.tidy().0
}

fn keeps_what_is_seen<const D: usize>(window: &Window<D>) {
    let (fibres, job) = (sticks(window, 400, |_| 1.0), Job::default());
    let (plan, local) = model(&fibres, window, &[]);
    let drawn = local.simulate(window, &mut stream(1, 0), &job).unwrap();
    let visible = clip(&drawn, window, &job).unwrap().fibres.lengths();
    assert!(visible.iter().zip(fibres.lengths()).all(|(a, b)| (a - b).abs() < 1e-3));
    let on_wall = |p| window.boundary_distance(p, 1.0) < 3e-5;
    let pairs = || fibres.vertices().iter().zip(drawn.vertices());
    assert!(pairs().all(|(&a, &b)| on_wall(b) || !on_wall(a)));
    assert!(pairs().all(|(&a, &b)| (0..D).all(|k| dot(sub(a, b), plan.axes[k]).abs() < 1.3 * plan.scale[k])));
    assert!(pairs().filter(|(&a, &b)| on_wall(a) && distance(a, b) > 0.01).count() > 10);
    assert!(pairs()
        .all(|(&a, &b)| a != b || fibres.vertices().iter().any(|&p| on_wall(p) && distance(p, a) < 1.001)));
}

#[test]
fn fibres_stay_in_their_blocks_uncut_ones_uncut_and_cut_ones_on_their_wall() {
    keeps_what_is_seen(&holed_window());
    keeps_what_is_seen(&cube::<3>(8.0));
}

#[test]
fn away_from_the_walls_the_slopes_are_those_of_the_trend_and_next_to_none_without_one() {
    let window = cube::<2>(20.0);
    let mean_slope = |rise: f64| {
        let fibres = sticks(&window, 3000, |p| (rise * (p[0] - 20.5)).exp());
        let moves = scaled_model(&fibres, &window, Some([2.0, 2.0 + 1e-9]), &[]).0.moves;
        let inner = fibres.parts().zip(moves).filter(|((_, path), _)| (4.0..16.0).contains(&path[0][0]));
        let moves: Vec<Move<2>> = inner.map(|(_, own)| own).collect();
        let share = 1.0 / moves.len() as f64;
        [0, 1].map(|k| {
            moves
                .iter()
                .map(|own| share * if k == 0 { own.slope[0] } else { own.slope[1].abs() })
                .sum::<f64>()
        })
    };
    assert!((0.11..0.22).contains(&mean_slope(0.15)[0]), "{:?}", mean_slope(0.15));
    assert!(mean_slope(0.0)[1] < 0.1, "{:?}", mean_slope(0.0));
}

#[test]
fn layers_halve_the_blocks_across_them_only() {
    let window = cube::<2>(10.0);
    let plan = model(&sticks(&window, 1000, |p| 0.55 + 0.45 * (3.0 * p[1]).sin()), &window, &[]).0;
    let across = usize::from(plan.axes[1][1] != 0.0);
    assert!(plan.scale[across] < 0.6 * plan.scale[1 - across], "{:?}", plan.scale);
}

#[test]
fn thick_fibres_move_and_keep_their_number_of_overlaps() {
    let (window, job) = (cube::<3>(5.0), Job::default());
    let length = LengthLaw::atoms(&[(1.0, 1.0)]).unwrap();
    let rods = Rods { intensity: 2.0, length, direction: DirectionLaw::Uniform, diameter: 0.25 };
    let drawn = rods.simulate(&window, &mut stream(1, 0), &job).unwrap();
    let fibres = clip(&drawn, &window, &job).unwrap().fibres.tidy().0;
    let overlaps = |fibres: &Fibres<3>, diameter: f64| {
        let edges: Vec<[Point<3>; 2]> = fibres.edges().map(|(_, a, b)| [a, b]).collect();
        let touches = |k: usize| {
            edges[..k].iter().filter(|&&other| segment_distance(edges[k], other) < diameter).count()
        };
        (0..edges.len()).map(touches).sum::<usize>()
    };
    assert!(overlaps(&fibres, 0.25) == 0 && overlaps(&fibres, 0.3) > 20);
    for diameter in [0.25, 0.3] {
        let local = model(&fibres, &window, &vec![diameter; fibres.count()]).1;
        let moved = local.simulate(&window, &mut stream(2, 0), &job).unwrap();
        assert_eq!(overlaps(&moved, diameter), overlaps(&fibres, diameter));
        assert_eq!(overlaps(&moved, 0.75 * diameter), 0);
        let middle = |(_, a, b)| lerp(a, b, 0.5);
        let far = fibres.edges().zip(moved.edges()).filter(|&(a, b)| distance(middle(a), middle(b)) > 0.25);
        assert!(far.count() > fibres.count() / 2);
    }
}
