//! Reads the `.scene` text that MoveIt's RViz panel exports.

use std::iter::{Enumerate, Peekable};
use std::str::Lines;

use super::RawPose;
use crate::formats::text::{finite_numbers, list};
use crate::geometry::{Mesh, Pose, Shape, Solid};
use crate::scene::{MAX_OBJECTS, Object, Scene};
use crate::text::{check_count, unknown};

const SHAPES: [&str; 6] = ["box", "sphere", "cylinder", "cone", "plane", "mesh"];

pub(super) fn parse(text: &str) -> Result<Scene, String> {
    let mut reader = Reader { lines: text.lines().enumerate().peekable(), line: 1 };
    reader.scene().map_err(|fault| format!("line {}: {fault}", reader.line))
}

struct Reader<'a> {
    lines: Peekable<Enumerate<Lines<'a>>>,
    /// The number of the last line taken.
    line: usize,
}

impl<'a> Reader<'a> {
    fn scene(&mut self) -> Result<Scene, String> {
        // The scene's name comes first, but may be blank.
        if self.peek().is_some_and(|line| !line.starts_with('*') && line != ".") {
            self.take()?;
        }
        let mut scene = Scene::default();
        loop {
            match self.take()? {
                "." if self.take().is_ok() => return Err("it goes on after the closing '.'".into()),
                "." => return Ok(scene),
                line => {
                    let id = line.strip_prefix('*').ok_or("expected '* NAME' or the closing '.'")?.trim();
                    self.object(id, &mut scene).map_err(|fault| format!("object '{id}': {fault}"))?;
                    check_count("objects", scene.objects.len(), MAX_OBJECTS)?;
                }
            }
        }
    }

    fn object(&mut self, id: &str, scene: &mut Scene) -> Result<(), String> {
        // The older form has neither a pose for the object nor subframes.
        let has_pose = self.peek().is_some_and(|line| line.split_whitespace().count() > 1);
        let pose = if has_pose { self.pose()? } else { Pose::IDENTITY };
        let [count] = self.whole_numbers()?;
        let mut object = Object { pose, ..Object::new(id, Vec::new()) };
        for _ in 0..count {
            object.solids.push(self.solid()?);
            // All zeros means no colour.
            let color: [f64; 4] = self.numbers()?;
            scene.colors.extend((color != [0.0; 4]).then(|| (id.into(), color.map(|part| part as f32))));
        }
        if has_pose {
            let [subframes] = self.whole_numbers()?;
            for _ in 0..subframes {
                object.subframes.insert(self.take()?.into(), self.pose()?);
            }
        }
        scene.objects.push(object);
        Ok(())
    }

    fn solid(&mut self) -> Result<Solid, String> {
        let shape = match self.take()? {
            "box" => Shape::Box { size: self.numbers()? },
            "sphere" => self.numbers().map(|[radius]| Shape::Sphere { radius })?,
            "cylinder" => self.numbers().map(|[radius, height]| Shape::Cylinder { height, radius })?,
            "cone" => self.numbers().map(|[radius, height]| Shape::Cone { height, radius })?,
            "plane" => Shape::Plane { coefficients: self.numbers()? },
            "mesh" => {
                let [vertices, triangles] = self.whole_numbers()?;
                let vertices: Vec<_> = (0..vertices).map(|_| self.numbers()).collect::<Result<_, _>>()?;
                let triangles: Vec<_> = (0..triangles).map(|_| self.whole_numbers()).collect::<Result<_, _>>()?;
                Shape::Mesh(Mesh::new(&vertices, &triangles).map_err(|error| error.message)?)
            }
            kind => return Err(unknown("shape", kind, SHAPES.into_iter())),
        };
        let solid = Solid::new(shape, self.pose()?);
        solid.validate()?;
        Ok(solid)
    }

    fn pose(&mut self) -> Result<Pose, String> {
        let pose = Pose { position: self.numbers()?, orientation: self.numbers()? };
        RawPose::from(pose).checked(&format!("line {}", self.line)).map_err(|error| error.message)
    }

    fn numbers<const N: usize>(&mut self) -> Result<[f64; N], String> {
        finite_numbers(self.take()?, N).map(|numbers| std::array::from_fn(|i| numbers[i]))
    }

    fn whole_numbers<const N: usize>(&mut self) -> Result<[u32; N], String> {
        let line = self.take()?;
        list(line)?.try_into().map_err(|_| format!("'{line}' must be {N} whole numbers"))
    }

    /// The next line that is not blank.
    fn peek(&mut self) -> Option<&'a str> {
        while self.lines.next_if(|(_, line)| line.trim().is_empty()).is_some() {}
        self.lines.peek().map(|(_, line)| line.trim())
    }

    fn take(&mut self) -> Result<&'a str, String> {
        self.peek();
        let (index, line) = self.lines.next().ok_or("it ends before the closing '.'")?;
        self.line = index + 1;
        Ok(line.trim())
    }
}
