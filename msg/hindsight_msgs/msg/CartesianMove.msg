# Straight lines for a link, from its start through each waypoint.

# Empty for the group's tip.
string link
geometry_msgs/PoseStamped[] waypoints
# The share of the way that must be reached; 0 means all of it.
float64 min_fraction
# Metres and radians that the link may stray from the lines; 0 for the default.
float64 position_tolerance
float64 orientation_tolerance
# The link's top speed in metres a second; 0 for none.
float64 max_speed
