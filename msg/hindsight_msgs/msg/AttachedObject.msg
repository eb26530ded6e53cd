# An object that moves with a link.

string link
# With no shapes, the scene's obstacle of this id, where it is now.
Obstacle object
# The links that may touch it.
string[] touch_links
