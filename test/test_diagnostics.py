"""What each of two nodes reports on /diagnostics."""

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from problems import DESK, GANTRY, IN_DESK, desk_goal, gantry_goal


def report(node, requests):
    arrays = node.listen(DiagnosticArray, "/diagnostics", 10, below="")

    def own():
        reports = [
            (status, {pair.key: pair.value for pair in status.values}) for [status] in (a.status for a in arrays)
        ]
        named = [one for one in reports if one[0].name.startswith(f"{node.namespace}/hindsight")]
        return [one for one in named if one[1]["requests"] == str(requests)]

    return node.until(own)[-1]


def test_two_nodes_plan_and_report_side_by_side(start):
    arm, gantry = start(**DESK), start(**GANTRY)
    gantry.solve(gantry_goal())
    arm.solve(desk_goal())
    arm.until(lambda: arm.cache_info().roadmap_edges)
    assert arm.solve(desk_goal()).statistics.recalled
    arm.plan(desk_goal(end=IN_DESK))
    status, values = report(arm, 3)
    assert (status.level, status.hardware_id) == (DiagnosticStatus.OK, "pr2_right_arm")
    assert (values["failures"], values["cache hit rate"]) == ("1", "0.500") and "desk" in values["last failure"]
    assert float(values["median latency (ms)"]) > 0 and int(values["cache instances"]) > 0
    assert report(gantry, 1)[1]["failures"] == "0"
    assert arm.cache_info().directory != gantry.cache_info().directory


def test_a_node_without_a_robot_reports_an_error(start):
    status, _ = report(start(wait_for_robot="true"), 0)
    assert status.level == DiagnosticStatus.ERROR and "robot_description" in status.message
