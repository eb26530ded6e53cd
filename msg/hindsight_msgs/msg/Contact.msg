# Two things that touch.

# A link of the robot, and another link or an obstacle.
string link
string other
# At or near the contact, in the root link's frame.
geometry_msgs/Point point
