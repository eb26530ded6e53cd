"""A running node and the rclpy clients that drive it."""

import json
import os
import signal
import subprocess
import time
from pathlib import Path

import rclpy
from hindsight_msgs.action import Plan
from hindsight_msgs.msg import SceneUpdate, Status
from hindsight_msgs.srv import CheckState, GetCacheInfo, UpdateScene
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import JointState

ROOT = Path(__file__).resolve().parent.parent
PATIENCE = 30.0
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def node_command(*arguments, program="node", **parameters):
    settings = [word for name, value in parameters.items() for word in ("-p", f"{name}:={value}")]
    return [ROOT / "scripts/ros", program, "--ros-args", *arguments, *settings]


def parameter_file(path, parameters, key="/**"):
    """The arguments for a new file. Its strings are quoted, or ROS would read the joint `y` as true."""
    path.write_text(json.dumps({key: {"ros__parameters": parameters}}))
    return "--params-file", path


class RunningNode:
    def __init__(self, ros_home, namespace, *arguments, name="hindsight", **parameters):
        self.namespace, self.name = namespace, name
        self.log_file = ros_home / f"{time.monotonic_ns()}.log"
        with self.log_file.open("w") as log:
            command = node_command("-r", f"__ns:={namespace}", *arguments, **parameters)
            self.process = subprocess.Popen(command, stderr=log, env=os.environ | {"ROS_HOME": str(ros_home)})
        self.client = rclpy.create_node(
            "client", namespace=namespace, start_parameter_services=False, enable_rosout=False
        )
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(self.client)
        self.action = ActionClient(self.client, Plan, f"{name}/plan")
        self.services, self.actions = {}, {}

    def wait_until_ready(self):
        self.until(lambda: self.process.poll() is not None or self.action.server_is_ready())
        assert self.process.poll() is None, self.log()
        self.greet()

    def greet(self):
        """Discovery runs both ways. An answer on a new client shows that the node has found all the earlier ones."""
        client = self.client.create_client(GetCacheInfo, f"{self.name}/cache_info")
        self.until(client.service_is_ready)

        def is_answered():
            future = client.call_async(GetCacheInfo.Request())
            self.executor.spin_until_future_complete(future, timeout_sec=1.0)
            return future.done()

        self.until(is_answered)
        self.client.destroy_client(client)

    def log(self):
        return self.log_file.read_text()[-20_000:]

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not (value := condition()):
            assert time.monotonic() < deadline, f"waited {PATIENCE} s in vain; the node said:\n{self.log()}"
            self.executor.spin_once(timeout_sec=0.01)
        return value

    def answer(self, future):
        self.until(future.done)
        return future.result()

    def send(self, goal, **options):
        handle = self.answer(self.action.send_goal_async(goal, **options))
        assert handle.accepted
        return handle

    def result(self, handle):
        return self.answer(handle.get_result_async()).result

    def plan(self, goal, **options):
        return self.result(self.send(goal, **options))

    def solve(self, goal, **options):
        result = self.plan(goal, **options)
        assert result.status == Status.OK, result.message
        return result

    def call(self, service_type, name, /, **fields):
        return self.call_beside(service_type, f"{self.name}/{name}", **fields)

    def call_beside(self, service_type, name, /, **fields):
        """Calls a service in the node's namespace."""
        if name not in self.services:
            self.services[name] = self.client.create_client(service_type, name)
            self.until(self.services[name].service_is_ready)
            self.greet()
        return self.answer(self.services[name].call_async(service_type.Request(**fields)))

    def action_beside(self, action_type, name):
        """The client of an action in the node's namespace."""
        if name not in self.actions:
            self.actions[name] = ActionClient(self.client, action_type, name)
            self.until(self.actions[name].server_is_ready)
            self.greet()
        return self.actions[name]

    def cache_info(self):
        return self.call(GetCacheInfo, "cache_info")

    def try_update(self, **fields):
        return self.call(UpdateScene, "update_scene", update=SceneUpdate(**fields))

    def update(self, **fields):
        response = self.try_update(**fields)
        assert response.status == Status.OK, response.message
        return response.scene_revision

    def publisher(self, message_type, topic, qos=10):
        publisher = self.client.create_publisher(message_type, topic, qos)
        self.until(publisher.get_subscription_count)
        self.greet()
        return publisher

    def listen(self, message_type, topic, qos=LATCHED, below="hindsight/"):
        """A list that fills with the topic's messages."""
        messages = []
        subscription = self.client.create_subscription(message_type, below + topic, messages.append, qos)
        self.until(subscription.get_publisher_count)
        self.greet()
        return messages

    def touched(self, positions, group="", **fields):
        state = JointState(name=list(positions), position=list(positions.values()))
        response = self.call(CheckState, "check_state", group=group, state=state, **fields)
        assert response.status == Status.OK and response.valid == (not response.contacts), response.message
        return [contact.other for contact in response.contacts]

    def stop(self, how=signal.SIGINT):
        self.process.send_signal(how)
        return self.process.wait(PATIENCE)

    def close(self):
        try:
            assert self.stop() == 0, self.log()
            assert "panicked" not in self.log()
        finally:
            self.process.kill()
            for action in (self.action, *self.actions.values()):
                action.destroy()
            self.executor.shutdown()
            self.client.destroy_node()
