"""Writes into a folder each interface package of stand-ins.txt that the private ROS, which runs this, lacks."""

import re
import sys
from collections import defaultdict
from pathlib import Path

MANIFEST = """<package format="3">
  <name>{name}</name>
  <version>0.0.0</version>
  <description>A stand-in with the wire format of {name}.</description>
  <maintainer email="maintainers@hindsight.invalid">The Hindsight project</maintainer>
  <license>Apache-2.0</license>
  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>rosidl_default_generators</buildtool_depend>
  {depends}
  <member_of_group>rosidl_interface_packages</member_of_group>
  <export><build_type>ament_cmake</build_type></export>
</package>
"""
BUILD = """cmake_minimum_required(VERSION 3.16)
project({name})
add_compile_options(-w)
foreach(package ament_cmake rosidl_default_generators {needs})
  find_package(${{package}} REQUIRED)
endforeach()
rosidl_generate_interfaces({name} {files} DEPENDENCIES {needs})
# One file for most of the C++ libraries compiles several times faster.
foreach(part fastrtps_c fastrtps_cpp c cpp)
  set_target_properties({name}__rosidl_typesupport_${{part}} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endforeach()
ament_package()
"""


def write(path: Path, text: str) -> None:
    """Leaves an equal file alone, so that nothing is built again."""
    if not path.exists() or path.read_text() != text:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)


def main() -> None:
    packages: dict[str, dict[str, str]] = defaultdict(dict)
    table = Path(__file__).with_name("stand-ins.txt").read_text()
    for name, kind, interface, fields in re.findall(r"^(\w+)/(\w+)/(\w+):\n((?: .*\n)+)", table, re.MULTILINE):
        packages[name][f"{kind}/{interface}.{kind}"] = "\n".join(field.strip() for field in fields.split(";"))
    for name, files in packages.items():
        if Path(sys.prefix, "share", name).exists():
            continue
        folder, needs = Path(sys.argv[1], name), set(re.findall(r"(\w+)/", "".join(files.values()))) - {name}
        needs |= {"action_msgs" for file in files if file.startswith("action")}
        for file, text in files.items():
            write(folder / file, text)
        depends = "".join(f"<depend>{need}</depend>" for need in sorted(needs))
        write(folder / "package.xml", MANIFEST.format(name=name, depends=depends))
        write(folder / "CMakeLists.txt", BUILD.format(name=name, needs=" ".join(sorted(needs)), files=" ".join(files)))


if __name__ == "__main__":
    main()
