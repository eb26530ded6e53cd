# Another end for a motion. The fields mean what they do in the Plan action.

sensor_msgs/JointState goal_joints
string goal_state
sensor_msgs/MultiDOFJointState multi_dof_goal
PoseGoal[] goal_poses
