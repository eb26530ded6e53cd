# A new pose for an obstacle, which keeps its shapes.

string id
geometry_msgs/PoseStamped pose
