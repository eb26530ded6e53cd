//! Shortens a certified path, and keeps it certified.

use crate::space::{State, Validity};

fn proves(validity: &mut Validity<'_>, states: &[State]) -> bool {
    states.windows(2).rev().all(|e| validity.glance(&e[0], &e[1])) && states.windows(2).rev().all(|e| validity.certify(&e[0], &e[1]).is_ok())
}

pub(crate) fn shorten(validity: &mut Validity<'_>, path: &mut Vec<State>) {
    let space = validity.space;
    for _ in 0..tune!("ROUNDS", 2.0) as usize {
        let worth = space.length(path) * tune!("WORTH", 0.01);
        let mut corner = 1;
        while corner + 1 < path.len() && !validity.must_stop() {
            let [before, here, after] = [path[corner - 1], path[corner], path[corner + 1]];
            let length = space.length(&[before, here, after]);
            let mut done = false;
            for (back, ahead) in [(1.0, 1.0), (1.0, 0.5), (0.5, 1.0), (0.5, 0.5), (0.25, 0.25)] {
                let cut = [space.interpolate(&here, &before, back), space.interpolate(&here, &after, ahead)];
                if length - space.length(&[before, cut[0], cut[1], after]) > worth && proves(validity, &cut) {
                    let kept = &cut[usize::from(back == 1.0)..1 + usize::from(ahead < 1.0)];
                    path.splice(corner..=corner, kept.iter().copied());
                    corner += kept.len();
                    done = true;
                    break;
                }
            }
            corner += usize::from(!done);
        }
    }
}
