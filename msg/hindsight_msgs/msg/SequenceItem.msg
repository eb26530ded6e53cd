# One motion of a sequence. The fields that Plan.action also has mean what they mean there.

sensor_msgs/JointState goal_joints
string goal_state
sensor_msgs/MultiDOFJointState multi_dof_goal
PoseGoal[] goal_poses
AlternativeGoal[] alternatives
CartesianMove cartesian
OrientationConstraint[] path_constraints
float64 velocity_scaling
float64 acceleration_scaling
diagnostic_msgs/KeyValue[] options

# The tip passes within this many metres of the item's goal without stopping. With 0 it stops there.
float64 blend_radius
