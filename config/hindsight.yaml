# The node's parameters at their defaults; docs/ros.md describes them all. Copy this file and give it to
# `params_file:=`. The key must be /** or the node's full name, such as /left_arm/hindsight.
/**:
  ros__parameters:
    # The robot. What is left empty is awaited on robot_description and robot_description_semantic.
    urdf: ""
    srdf: ""
    joint_limits: ""
    # For a robot without an SRDF: the ends of a group named "arm".
    base_link: ""
    tip_link: ""
    # A MoveIt config package, or its folder, for whatever the other parameters leave out.
    moveit_config: ""
    # xacro_args: ["gripper:=true"]
    # Folders that hold packages. ROS 2 cannot read an empty list.
    # package_paths: [/opt/robots]
    # Set this for a real robot whose URDF comes by topic, so that the bundled arm never stands in for it.
    wait_for_robot: false

    # Obstacles, as a MoveIt PlanningScene in YAML.
    scene: ""
    # Metres that every link and payload keeps from every obstacle.
    padding: 0.0
    # A PointCloud2 topic whose latest cloud is an obstacle, as cubes of this side in metres.
    cloud_topic: ""
    cloud_resolution: 0.02
    # Seconds without a cloud after which goals are refused; 0 for never.
    cloud_max_age: 0.0
    # Whether the SRDF's planar or floating virtual joint follows /tf.
    base_from_tf: false

    # For goals that name no planner or time limit. Tune a planner with `<planner>.<setting>`.
    planner: auto
    time_limit: 5.0
    # An optimized motion is faster, and keeps this many metres from obstacles wherever it can.
    optimize: true
    clearance: 0.01
    # A jerk limit for every joint that has no lower one; 0 for none.
    max_jerk: 0.0
    # "mesh" checks on the exact geometry alone: the same verdicts, more slowly.
    checker: fast
    seed: 0
    threads: 1
    # Goals beyond this many at once end as BUSY.
    max_goals: 32
    # Seconds after which joint_states is too old to start from; 0 for never.
    joint_state_max_age: 1.0

    # What is learned is kept in <cache_dir>/<robot name>. Empty means ~/.ros/hindsight/<namespace>/<node>.
    use_cache: true
    cache_dir: ""
    # Seconds spent shortening often-used routes while idle, after each goal. It yields to a goal at once.
    practice_time: 0.0

    # The most obstacles, graph edges and instances to draw, of each; 0 for no markers.
    marker_limit: 2000
