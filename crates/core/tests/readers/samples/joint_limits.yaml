default_velocity_scaling_factor: 0.1
joint_limits:
  pan: {has_position_limits: true, min_position: -3, max_position: 3, has_velocity_limits: true, max_velocity: 2.5}
  elbow:
    has_velocity_limits: false
    max_velocity: 0
    has_acceleration_limits: true
    max_acceleration: 4.0
    max_jerk: 100
  grip: {max_acceleration: 0.5, has_deceleration_limits: true, max_deceleration: -0.25}
