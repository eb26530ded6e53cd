use rand::{RngExt, SeedableRng};

use super::*;
use crate::geometry::{Iso, Rotation, Vector};
use crate::kinematics::{Chain, IkTask};
use crate::space::Random;
use crate::testing;

#[test]
fn a_chain_agrees_with_the_tree_and_its_jacobian_with_finite_differences() {
    let mut random = Random::seed_from_u64(0);
    for _ in 0..30 {
        let robot = testing::robot(&testing::urdf(&mut random), &mut random);
        let (joints, positions) = (&robot.groups[0].joints, testing::positions(&robot, &mut random));
        let (link, offset) = (random.random_range(1..10), testing::pose(&mut random, 0.2).iso());
        let chain = Chain::new(&robot, joints, &positions, link, offset);
        let state: Vec<_> = joints.iter().map(|&joint| positions[joint]).collect();
        let mut columns = vec![[Vector::ZERO; 2]; joints.len()];
        let (pose, truth) = (chain.jacobian(&state, &mut columns), robot.forward(&positions)[link] * offset);
        assert!(
            pose.translation.distance(truth.translation) < 1e-12
                && pose.rotation.dot(truth.rotation).abs() > 1.0 - 1e-12
        );
        let [moves, turns] = chain.leverage();
        for (column, [linear, angular]) in columns.into_iter().enumerate() {
            let mut moved = state.clone();
            moved[column] += 1e-7;
            let moved = chain.pose(&moved);
            assert!(((moved.translation - pose.translation) * 1e7).distance(linear) < 1e-5);
            assert!(((moved.rotation * pose.rotation.inverse()).xyz() * 2e7).distance(angular) < 1e-5);
            assert!(linear.length() <= moves + 1e-9 && angular.length() <= turns + 1e-9);
        }
    }
}

#[test]
fn no_turn_within_the_room_leaves_the_tolerances_and_the_demands_are_the_angles_slopes() {
    let mut random = Random::seed_from_u64(1);
    let robot = testing::robot(&testing::urdf(&mut random), &mut random);
    let mut roomy = 0;
    for round in 0..4000 {
        let angles = [Angles::RotationVector, Angles::EulerXyz][round % 2];
        let tolerance = std::array::from_fn(|_| random.random_range(0.5..4.0));
        let wanted = testing::pose(&mut random, 1.0).iso();
        let at = |pose| {
            TaskSpaceRegion::new(
                Chain::new(&robot, &[], &robot.rest(), 0, pose),
                wanted,
                Region::Anywhere,
                tolerance,
                angles,
            )
        };
        let (pose, axis) =
            (testing::pose(&mut random, 1.0).iso(), Vector::from_array(testing::vector(&mut random, 1.0)).normalize());
        let turned = |radians: f64| Iso::from_rotation(Rotation::from_axis_angle(axis, radians)) * pose;
        let room = at(pose).room_to_turn(&[]);
        assert_eq!(room > 0.0, at(pose).miss(&[])[1] == 0.0);
        assert!(room <= 0.0 || at(turned(room.min(std::f64::consts::PI))).is_met(&[]));
        roomy += usize::from(room > 0.1);

        let [before, after] = [0.0, 1e-7].map(|radians| {
            let mut residuals = Vec::new();
            at(pose).add_residuals(&turned(radians), 0.0, &mut residuals);
            residuals
        });
        for (before, after) in before.iter().zip(&after) {
            let slope = before.angular.dot(axis);
            assert!(((after.excess - before.excess) * 1e7 - slope).abs() < 1e-3 * (1.0 + slope.abs()));
        }
    }
    assert!(roomy > 1000, "{roomy}");
}
