# Shapes that the robot must not touch.

string id
# The frame is a link, a frame of tf, or empty for the root link. The obstacle stays where that frame is now.
geometry_msgs/PoseStamped pose

# Shapes, placed relative to `pose`. Give each list of shapes a pose for each, or no poses at all.
shape_msgs/SolidPrimitive[] primitives
geometry_msgs/Pose[] primitive_poses
shape_msgs/Mesh[] meshes
geometry_msgs/Pose[] mesh_poses
shape_msgs/Plane[] planes
geometry_msgs/Pose[] plane_poses
