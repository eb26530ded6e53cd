<?xml version="1.0"?>
<!-- Written by ../make_mazes_and_car.py. -->
<robot name="car">
  <link name="body"><collision><origin xyz="0.08 0 0"/><geometry><box size="0.28 0.16 0.1"/></geometry></collision></link>
</robot>
