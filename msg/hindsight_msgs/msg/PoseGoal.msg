# Where a link must end.

# Empty for the group's tip.
string link
# The point and axes that must reach `pose`, in the link's frame.
geometry_msgs/Pose offset
geometry_msgs/PoseStamped pose
# Whether any orientation will do.
bool position_only
# Metres along, and radians about, each axis of `pose`; 0 for the default.
geometry_msgs/Vector3 position_tolerance
geometry_msgs/Vector3 orientation_tolerance
