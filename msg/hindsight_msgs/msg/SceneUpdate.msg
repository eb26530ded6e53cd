# A change to the scene. It is applied in the order of these fields, and either whole or not at all.
# An update that sets a field marked "reserved" is refused as Status.UNSUPPORTED.

# Removes every obstacle, those of the scene file too.
bool remove_all
# The ids of obstacles to remove.
string[] remove
# An obstacle replaces any that has its id.
Obstacle[] add
ObstacleMove[] moves

# Objects to pick up, and the ids of those to leave where they are.
AttachedObject[] attach
string[] detach
# What may touch what.
ContactRule[] contact_rules
# Reserved: settings that have no field.
diagnostic_msgs/KeyValue[] options
