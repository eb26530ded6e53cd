# The work that a request caused.

# The planner that ran.
string planner
# Whether the path came from the cache, with no search.
bool recalled
# The path's length in joint space.
float64 path_length

# Seconds from the request to the shortened, certified path.
float64 path_time
# Seconds for timing the path and certifying that curve.
float64 trajectory_time

# States checked, pairs of shapes checked on their exact geometry, and states whose check the cache made needless.
uint64 checks
uint64 exact_checks
uint64 checks_saved
