use hindsight_core::{Error, Mesh, Object, Pose, Robot, RobotSource, Scene, Shape, Solid};

use crate::support::*;

/// The corners of the two triangles in each sample.
const PLATE: [[f64; 3]; 6] = [[0., 0., 0.], [1., 0., 0.], [1., 0.5, 0.], [0., 0., 0.], [1., 0.5, 0.], [0., 0.5, 0.25]];
const SHOWN: &str = r##"<node id="plate"><instance_geometry url="#plate"/></node>"##;
const TRIANGLES: &str =
    r##"<triangles count="2"><input semantic="VERTEX" source="#corners" offset="0"/><p>0 1 2 0 2 3</p></triangles>"##;

fn corners(mesh: &Mesh) -> Vec<[f64; 3]> {
    mesh.triangles().as_flattened().iter().map(|&corner| mesh.vertices()[corner as usize]).collect()
}

fn read(name: &str, content: impl AsRef<[u8]>) -> Result<Vec<[f64; 3]>, Error> {
    Mesh::read(&Folder::new().write(name, content), [1.0; 3]).map(|mesh| corners(&mesh))
}

pub fn binary_stl(header: &str) -> Vec<u8> {
    let mut bytes = [format!("{header:80}").as_bytes(), &2_u32.to_le_bytes()].concat();
    for triangle in PLATE.chunks(3) {
        bytes.extend([0; 12]);
        bytes.extend(triangle.as_flattened().iter().flat_map(|&x| (x as f32).to_le_bytes()));
        bytes.extend([0; 2]);
    }
    bytes
}

/// A robot whose one moving link is the mesh with these attributes.
fn urdf(mesh: &str) -> String {
    format!(
        r#"<robot name="r"><link name="base"/><link name="part"><collision><geometry><mesh {mesh}/></geometry></collision>
        </link><joint name="j" type="continuous"><parent link="base"/><child link="part"/></joint></robot>"#
    )
}

fn link_corners(robot: &Robot) -> Vec<[f64; 3]> {
    let Shape::Mesh(mesh) = &robot.links()[1].solids[0].shape else { panic!("no mesh") };
    corners(mesh)
}

#[test]
fn every_format_gives_the_same_scaled_triangles() {
    let folder = Folder::new();
    for (name, content) in [
        ("text.stl", sample("plate.stl").into_bytes()),
        ("shouted.Stl", sample("plate.stl").to_uppercase().into_bytes()),
        ("unnamed.stl", sample("plate.stl").replace(" pièce", "").into_bytes()),
        ("binary.STL", binary_stl("exported")),
        ("misleading.stl", binary_stl("solid part\nfacet normal")),
        ("quad.OBJ", sample("plate.obj").into_bytes()),
        (
            "mixed.obj",
            edited("plate.obj", "f 1//1 2//1 3//1 -2//1", "  f 1 2 3 # a\nf 1//1 \\\n 3//1 4//1").into_bytes(),
        ),
        ("y_up.DAE", sample("plate.dae").into_bytes()),
    ] {
        folder.write(name, content);
        let path = folder.write("r.urdf", urdf(&format!(r#"filename="{name}" scale="2 -4 0.5""#)));
        let robot = RobotSource::urdf_file(path).load().unwrap();
        assert_eq!(link_corners(&robot), PLATE.map(|[x, y, z]| [2.0 * x, -4.0 * y, 0.5 * z]), "{name}");
    }
}

#[test]
fn a_mirrored_mesh_is_still_solid() {
    let folder = Folder::new();
    folder.write("t.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\nf 1 1 2\n");
    let source = RobotSource::urdf_file(folder.write("r.urdf", urdf(r#"filename="t.obj" scale="-1 1 1""#)));
    let contact_at = |x| {
        let mut scene = Scene::default();
        let bead = Solid::new(Shape::Sphere { radius: 0.01 }, Pose::at([x, 0.2, 0.2]));
        scene.objects.push(Object::new("bead", vec![bead]));
        touching(source.load().unwrap(), &scene)
    };
    assert_eq!([contact_at(-0.2), contact_at(0.2)], [Some("bead part".into()), None]);
}

#[test]
fn meshes_are_found_by_package_file_and_relative_paths() {
    let folder = Folder::new();
    let mesh = folder.write("share/parts/meshes/a plate.stl", sample("plate.stl"));
    let source =
        |place: &str, uri: &str| RobotSource::urdf_file(folder.write(place, urdf(&format!(r#"filename="{uri}""#))));
    let packaged = "package://parts/meshes/a plate.stl";
    for source in [
        source("a.urdf", packaged).package_path("elsewhere").package_path(folder.path().join("share")),
        source("share/parts/urdf/b.urdf", packaged),
        source("slash.urdf", &packaged.replace("//", "///")).package_path(folder.path().join("share")),
        source("c.urdf", &format!("file://{}", mesh.display())),
        source("share/parts/urdf/d.urdf", "../meshes/a plate.stl"),
    ] {
        assert_eq!(link_corners(&source.load().unwrap()), PLATE);
    }
    let missing = source("e.urdf", packaged).package_path("one").package_path("two").load();
    assert_refused(missing, &["e.urdf", "link 'part'", "the package 'parts'", "/one", "/two"]);
}

#[test]
fn a_mesh_in_millimetres_gets_a_warning() {
    let load = |scale: f64| {
        let mesh = format!(r#"filename="{}" scale="{scale} {scale} {scale}""#, sample_path("plate.stl").display());
        RobotSource::urdf_text(urdf(&mesh)).load()
    };
    assert_warns(&load(300.0).unwrap(), "link 'part' has a mesh that reaches 300 m; if it is in millimetres");
    assert!(!load(3.0).unwrap().warnings().concat().contains("millimetres"));
    assert_refused(load(0.0), &["link 'part'", "scale"]);
}

#[test]
fn collada_nodes_nest_and_the_unit_scales_them() {
    let nested = format!(
        "<node><translate>10 0 0</translate><rotate>0 0 1 90</rotate>
        <node><matrix>1 0 0 3  0 1 0 0  0 0 1 0  0 0 0 1</matrix><scale>2 2 4</scale>{SHOWN}</node></node>"
    );
    let text = edited("plate.dae", SHOWN, &nested).replace(r#"meter="1""#, r#"meter="0.01""#);
    let expected = PLATE.map(|[x, y, z]| [10.0 - 2.0 * y, 3.0 + 2.0 * x, 4.0 * z].map(|x| x / 100.0));
    assert_near(read("a.dae", text).unwrap().as_flattened(), expected.as_flattened());
}

#[test]
fn collada_keeps_every_instance() {
    let more = format!(
        r##"{SHOWN}<node><translate>2 0 0</translate><instance_geometry url="#plate"/><instance_node url="#raised"/></node>
        <node><lookat>0 0 1 0 0 0 0 1 0</lookat><instance_camera url="#eye"/></node>"##
    );
    let expected = [PLATE, PLATE.map(|[x, y, z]| [x + 2.0, y, z]), PLATE.map(|[x, y, z]| [x + 2.0, y, z + 5.0])];
    assert_eq!(read("a.dae", edited("plate.dae", SHOWN, &more)).unwrap(), expected.concat());
}

#[test]
fn collada_faces_come_in_five_forms() {
    let inputs = r##"<input semantic="NORMAL" source="#points" offset="0"/><input semantic="VERTEX" source="#corners" offset="1"/>"##;
    let with = |tag: &str, content: &str| {
        read("a.dae", edited("plate.dae", TRIANGLES, &format!(r#"<{tag} count="1">{inputs}{content}</{tag}>"#)))
            .unwrap()
    };
    let quad = "<p>0 0 0 1 <!-- half --> 0 2 0 3</p>";
    assert_eq!(with("polylist", &format!("<vcount>4</vcount>{quad}")), PLATE);
    assert_eq!(with("polygons", quad), PLATE);
    assert_eq!(with("trifans", quad), PLATE);
    assert_eq!(with("tristrips", "<p>0 1 0 2 0 0 0 3</p>"), [1, 2, 0, 0, 2, 5].map(|corner| PLATE[corner]));
}

#[test]
fn what_cannot_be_read_whole_is_refused() {
    assert_edits_refused(
        "plate.dae",
        &[
            (SHOWN, r##"<node><instance_controller url="#skin"/></node>"##, &["instance_controller"]),
            (SHOWN, &format!("<node><skew>45 0 1 0 1 0 0</skew>{SHOWN}</node>"), &["<skew>"]),
            (SHOWN, r##"<node><instance_node url="other.dae#a"/></node>"##, &["other.dae#a"]),
            (SHOWN, r##"<node id="self"><instance_node url="#self"/></node>"##, &["limit"]),
            (SHOWN, "", &["no triangles"]),
            (TRIANGLES, "<polygons><ph/></polygons>", &["holes"]),
            ("0 1 2 0 2 3", "0 1 2", &["line 13", "1 of its 2"]),
            ("0 1 2 0 2 3", "0 1 2 0 2 4", &["vertex 4"]),
            (r#"meter="1""#, r#"meter="0,01""#, &["line 3", "'0,01'"]),
        ],
    );
    assert_edits_refused(
        "plate.obj",
        &[("l 1 5", "surf 0 1 0 1 1 2 3 4", &["line 9", "'surf'"]), ("1 0.5", "1 0,5", &["5"])],
    );
    assert_edits_refused("plate.stl", &[("endsolid pièce", "", &["endsolid"]), ("1 0.5", "1 nan", &["finite"])]);
    assert_refused(read("a.stl", &binary_stl("")[..134]), &["a.stl", "1 of its 2 triangles"]);
    assert_refused(read("a.ply", "ply"), &["a.ply", ".stl, .obj and .dae"]);
}
