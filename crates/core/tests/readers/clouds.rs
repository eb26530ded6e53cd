use hindsight_core::Cloud;

use crate::support::*;

#[test]
fn ascii_and_binary_files_give_their_points() {
    let points = [[0.5, -1.0, 0.001], [1.0, 2.0, 3.0]];
    assert_eq!(Cloud::read_points(&sample_path("points.pcd")).unwrap(), points);
    let mut bytes = format!("{}DATA binary\n", sample("points.pcd").split("DATA").next().unwrap()).into_bytes();
    for [x, y, z] in points {
        bytes.extend([&[7, 0, 10, 0], &x.to_le_bytes(), &y.to_le_bytes(), &f64::from(z).to_le_bytes()[..]].concat());
    }
    assert_eq!(Cloud::read_points(&Folder::new().write("points.pcd", &bytes)).unwrap(), points);
    assert_refused(read_as("points.pcd", &bytes[..bytes.len() - 1]), &["promises 2 points"]);
    assert_refused(read_as("points.pcd", [&bytes[..], &[1; 40]].concat()), &["promises 2 points, and it has more"]);
    read_as("points.pcd", [&bytes[..], &[0; 40]].concat()).unwrap();
}

#[test]
fn faults_are_named() {
    assert_edits_refused(
        "points.pcd",
        &[
            ("0.5", "0,5", &["line 12"]),
            ("1 2 3", "1 2", &["line 13"]),
            ("x y z", "x y w", &["'z'"]),
            ("POINTS 2", "POINTS 4000000000", &["limit"]),
            ("ascii", "binary_compressed", &["compressed"]),
        ],
    );
}
