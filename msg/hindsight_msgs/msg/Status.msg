# The codes in every `status` field. Later releases may add codes; treat any but OK as a failure.

# Nobody filled in the answer.
uint16 UNSET = 0
uint16 OK = 1

# The request is sound, but has no plan.
uint16 TIMED_OUT = 10
uint16 CANCELLED = 11
uint16 START_IN_COLLISION = 12
uint16 GOAL_IN_COLLISION = 13
uint16 GOAL_UNREACHABLE = 14
uint16 START_VIOLATES_CONSTRAINT = 15
uint16 GOAL_VIOLATES_CONSTRAINT = 16
uint16 CARTESIAN_INCOMPLETE = 17
uint16 JOINT_JUMP = 18
uint16 START_TOO_FAST = 19

# The request is at fault.
uint16 INVALID_REQUEST = 30
uint16 INVALID_VALUE = 31
uint16 UNSUPPORTED = 32
uint16 UNKNOWN_GROUP = 33
uint16 UNKNOWN_PLANNER = 34
uint16 UNKNOWN_JOINT = 35
uint16 UNKNOWN_LINK = 36
uint16 UNKNOWN_FRAME = 37
uint16 UNKNOWN_OBJECT = 38
uint16 MISSING_JOINT = 39
uint16 START_OUTSIDE_LIMITS = 40
uint16 GOAL_OUTSIDE_LIMITS = 41
uint16 TOO_LARGE = 42

# The node cannot serve it now.
uint16 NO_ROBOT = 60
uint16 INVALID_ROBOT = 61
uint16 INVALID_SCENE = 62
uint16 NO_JOINT_STATE = 63
uint16 STALE_JOINT_STATE = 64
uint16 CACHE_UNAVAILABLE = 65
uint16 BUSY = 66
uint16 SHUTTING_DOWN = 67
uint16 INTERNAL_ERROR = 68
