arm: &arm
  length: 0.25
  joints: [{name: pan}, {name: lift}]
other: &other {length: 9, mass: 2}
merged: {<<: [*arm, *other], joints: none}
truths: [yes, No, ON, off, true, y, n, tRue, "no"]
numbers: [010, 0x1F, 0b11, 1_000, 1:30, 1:30.5, 1., .5, +1.5e+3, -.inf, !!float 1]
texts: [1e-3, 1.0e3, -.5, 0o7, 09, '1', !!str 1, 1.2.3]
units: [!degrees 90, !degrees -360.0, !radians pi/2, !millimeters 25, !inches 2, !foot 1, !meters 1e-3]
nothing: [~, null, {a: }]
keys_of_any_type: {1: a, on: b, 2.5: c, x: 1, x: 2}
calibrated: 2024-01-31
folded: >
  two
  lines
