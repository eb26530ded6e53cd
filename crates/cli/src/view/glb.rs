//! Writes binary glTF 2.0.

use std::f64::consts::FRAC_1_SQRT_2;

use hindsight_core::Pose;
use serde_json::{Value, json};

/// glTF's numbers for a 32-bit float, and for the kinds of primitive.
const FLOAT: u32 = 5126;
const LINE_STRIP: u32 = 3;
const TRIANGLES: u32 = 4;

#[derive(Clone, Copy)]
pub enum Colour {
    Robot,
    Obstacle,
    Payload,
    Path,
}

/// In the order of [`Colour`].
const COLOURS: [[f64; 4]; 4] =
    [[0.2, 0.35, 0.7, 1.0], [0.6, 0.5, 0.35, 1.0], [0.2, 0.6, 0.25, 1.0], [0.9, 0.1, 0.05, 1.0]];

#[derive(Default)]
pub struct Glb {
    buffer: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
    meshes: Vec<Value>,
    nodes: Vec<Value>,
    samplers: Vec<Value>,
    channels: Vec<Value>,
    /// The accessor of the animation's times.
    times: usize,
}

impl Glb {
    pub fn set_times(&mut self, times: &[f64]) {
        self.times = self.accessor(times.as_chunks::<1>().0, "SCALAR");
    }

    /// Triangles at one pose, or at one for each of the times.
    pub fn add_body(&mut self, name: &str, corners: &[[f64; 3]], colour: Colour, poses: &[Pose]) {
        if corners.is_empty() {
            return;
        }
        let (mut positions, mut rotations) = (Vec::new(), Vec::new());
        for pose in poses {
            positions.push(pose.position);
            rotations.push(pose.compose(&Pose::IDENTITY).orientation);
        }
        let (node, mesh) = (self.nodes.len(), self.mesh(corners, colour, TRIANGLES));
        self.nodes.push(json!({"name": name, "mesh": mesh, "translation": positions[0], "rotation": rotations[0]}));
        if poses.iter().any(|pose| *pose != poses[0]) {
            let outputs = [self.accessor(&positions, "VEC3"), self.accessor(&rotations, "VEC4")];
            for (output, path) in outputs.into_iter().zip(["translation", "rotation"]) {
                self.channels.push(json!({"sampler": self.samplers.len(), "target": {"node": node, "path": path}}));
                self.samplers.push(json!({"input": self.times, "output": output}));
            }
        }
    }

    pub fn add_line(&mut self, name: &str, points: &[[f64; 3]]) {
        let mesh = self.mesh(points, Colour::Path, LINE_STRIP);
        self.nodes.push(json!({"name": name, "mesh": mesh}));
    }

    fn mesh(&mut self, points: &[[f64; 3]], colour: Colour, mode: u32) -> usize {
        let attributes = json!({"POSITION": self.accessor(points, "VEC3")});
        self.meshes.push(json!({"primitives": [{"attributes": attributes, "material": colour as u32, "mode": mode}]}));
        self.meshes.len() - 1
    }

    fn accessor<const N: usize>(&mut self, rows: &[[f64; N]], kind: &str) -> usize {
        let column = |i: usize| rows.iter().map(move |row| row[i] as f32);
        let extremes = |pick: fn(f32, f32) -> f32| (0..N).map(|i| column(i).reduce(pick)).collect::<Vec<_>>();
        self.accessors.push(json!({
            "bufferView": self.views.len(), "componentType": FLOAT, "count": rows.len(), "type": kind,
            "min": extremes(f32::min), "max": extremes(f32::max),
        }));
        self.views.push(json!({"buffer": 0, "byteOffset": self.buffer.len(), "byteLength": 4 * N * rows.len()}));
        self.buffer.extend(rows.as_flattened().iter().flat_map(|&x| (x as f32).to_le_bytes()));
        self.accessors.len() - 1
    }

    pub fn finish(mut self) -> Vec<u8> {
        let root = self.nodes.len();
        // glTF's y axis points up, and a robot's z axis does.
        let upright = [-FRAC_1_SQRT_2, 0.0, 0.0, FRAC_1_SQRT_2];
        self.nodes.push(json!({"name": "world", "rotation": upright, "children": (0..root).collect::<Vec<_>>()}));
        let material = |colour| json!({"doubleSided": true, "pbrMetallicRoughness": {"baseColorFactor": colour, "metallicFactor": 0}});
        let mut document = json!({
            "asset": {"version": "2.0", "generator": "Hindsight"}, "scene": 0, "scenes": [{"nodes": [root]}],
            "nodes": self.nodes, "meshes": self.meshes, "materials": COLOURS.map(material),
            "accessors": self.accessors, "bufferViews": self.views, "buffers": [{"byteLength": self.buffer.len()}],
        });
        if !self.channels.is_empty() {
            document["animations"] = json!([{"name": "motion", "samplers": self.samplers, "channels": self.channels}]);
        }
        let mut text = document.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let size = |bytes: usize| (bytes as u32).to_le_bytes();
        let chunks = [&size(text.len()), b"JSON", &text[..], &size(self.buffer.len()), b"BIN\0", &self.buffer].concat();
        [b"glTF", &size(2), &size(12 + chunks.len()), &chunks[..]].concat()
    }
}
