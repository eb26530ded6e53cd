# An orientation that a link keeps.

# Empty for the group's tip.
string link
geometry_msgs/QuaternionStamped orientation
# Radians about each axis of `orientation`, as a rotation vector; pi leaves an axis free.
geometry_msgs/Vector3 tolerance
