//! A change to a copy of the scene, which is kept only if all of it works.

use std::collections::HashSet;

use geometry_msgs::msg::PoseStamped;
use hindsight_core::{Attached, JointValues, Object, Pose, Robot, Scene, Shape};
use hindsight_msgs::msg::{AttachedObject, ContactRule, Obstacle, SceneUpdate, Status};

use crate::convert;
use crate::convert::refusal::{Refusal, refuse_reserved};
use crate::monitor::clouds;
use crate::monitor::surroundings::{SceneView, Surroundings, link_pose};

/// Stands among the ids that an update places for its contact rules, padding and the like.
pub const SETTINGS: &str = "<settings>";
const MOST_OBJECTS: usize = 100_000;

pub struct SceneEdit<'a> {
    pub robot: &'a Robot,
    pub surroundings: Surroundings,
    /// Its joint values are the measured ones, and all its objects are in the world's frame.
    pub scene: Scene,
    /// The joints whose values are stale or unknown.
    stale_joints: Vec<String>,
    /// The ids that have been placed or removed.
    pub(crate) touched: Vec<String>,
    /// Whether all objects have been removed.
    pub(crate) has_cleared: bool,
    /// Ids that may be removed though the scene lacks them.
    pub(crate) unplaced: Vec<String>,
}

/// Whether an object is the sensor's, which only a new cloud replaces.
pub fn is_sensed(object: &Object) -> bool {
    object.solids.iter().any(|solid| matches!(solid.shape, Shape::Cloud(_)))
}

fn refuse_the_clouds_id(id: &str) -> Result<(), Refusal> {
    match id {
        clouds::ID => Err(Refusal::new(Status::INVALID_SCENE, format!("the id '{id}' is the sensor's; use another"))),
        _ => Ok(()),
    }
}

impl<'a> SceneEdit<'a> {
    pub fn new(SceneView { robot, scene, surroundings }: SceneView<'a>) -> Result<Self, Refusal> {
        let mut scene = scene.clone();
        let (stale_joints, surroundings) = (surroundings.pose(&mut scene, robot, 0)?, surroundings.clone());
        Ok(Self {
            robot,
            surroundings,
            scene,
            stale_joints,
            touched: Vec::new(),
            has_cleared: false,
            unplaced: Vec::new(),
        })
    }

    /// Puts joints where a client says that they are.
    pub fn set_joints(&mut self, values: JointValues) {
        self.stale_joints.retain(|joint| !values.contains_key(joint));
        self.scene.joint_values.extend(values);
    }

    pub fn apply(&mut self, update: &SceneUpdate) -> Result<(), Refusal> {
        refuse_reserved(&[("options", !update.options.is_empty())])?;
        if update.remove_all {
            self.remove_all();
        }
        for id in &update.remove {
            if !self.unplaced.contains(id) {
                self.get(id)?;
            }
            self.remove(id);
        }
        update.add.iter().try_for_each(|obstacle| self.add(obstacle))?;
        update.moves.iter().try_for_each(|moved| self.move_to(&moved.id, &moved.pose))?;
        update.attach.iter().try_for_each(|attached| self.attach(attached))?;
        update.detach.iter().try_for_each(|id| self.detach(id))?;
        update.contact_rules.iter().try_for_each(|rule| self.rule(rule))
    }

    /// What the robot carries stays.
    pub fn remove_all(&mut self) {
        let gone = self.scene.objects.extract_if(.., |object| !is_sensed(object)).map(|object| object.id).collect();
        self.forget_rules(&gone);
        self.has_cleared = true;
    }

    pub fn remove(&mut self, id: &str) {
        if id != clouds::ID {
            let gone = self.scene.objects.extract_if(.., |object| object.id == id).map(|object| object.id).collect();
            self.forget_rules(&gone);
            self.touched.push(id.into());
        }
    }

    /// A later object with the same id must not inherit what this one might touch.
    fn forget_rules(&mut self, gone: &HashSet<String>) {
        let stays = |id: &String| !gone.contains(id) || self.robot.has_frame(id);
        self.scene.allowed_pairs.retain(|(first, second)| stays(first) && stays(second));
        self.scene.allowed_with_all.retain(stays);
    }

    pub fn add(&mut self, obstacle: &Obstacle) -> Result<(), Refusal> {
        self.place(convert::object_from(obstacle)?, &obstacle.pose)
    }

    pub fn move_to(&mut self, id: &str, pose: &PoseStamped) -> Result<(), Refusal> {
        self.place(self.get(id)?.clone(), pose)
    }

    pub fn attach(
        &mut self,
        AttachedObject { link, object: given, touch_links }: &AttachedObject,
    ) -> Result<(), Refusal> {
        refuse_the_clouds_id(&given.id)?;
        self.touched.push(given.id.clone());
        if given.primitives.len() + given.meshes.len() + given.planes.len() > 0 {
            self.scene.attached.retain(|attached| attached.object.id != given.id);
            if given.pose.header.frame_id == *link {
                // Its pose is kept to the last bit, so that it is the same payload wherever the arm is.
                let mut attached = Attached::new(link, convert::object_from(given)?);
                (attached.object.pose, attached.touch_links) =
                    (convert::pose_from(&given.pose.pose), touch_links.clone());
                self.scene.objects.retain(|object| object.id != given.id);
                self.scene.attached.push(attached);
                return Ok(());
            }
            self.add(given)?;
        }
        self.scene.attach(self.robot, &given.id, link, touch_links.clone())?;
        link_pose(link, self.robot, (&self.scene, &self.stale_joints)).map(drop)
    }

    pub fn detach(&mut self, id: &str) -> Result<(), Refusal> {
        for attached in self.scene.attached.iter().filter(|attached| attached.object.id == id) {
            link_pose(&attached.link, self.robot, (&self.scene, &self.stale_joints))?;
            self.touched.push(id.into());
        }
        Ok(self.scene.detach(self.robot, id)?)
    }

    fn rule(&mut self, ContactRule { first, second, allowed }: &ContactRule) -> Result<(), Refusal> {
        let is_carried = |name: &str| self.scene.attached.iter().any(|attached| attached.object.id == name);
        let is_known = |name: &str| self.robot.has_frame(name) || is_carried(name);
        [first, second]
            .into_iter()
            .filter(|name| *allowed && !is_known(name))
            .try_for_each(|name| self.get(name).map(drop))?;
        let Scene { allowed_pairs, allowed_with_all, .. } = &mut self.scene;
        let is_it =
            |a: &str, b: &str| [[a, b], [b, a]].iter().any(|[a, b]| a == first && (second.is_empty() || b == second));
        allowed_pairs.retain(|(a, b)| !is_it(a, b));
        allowed_with_all.retain(|name| name != first || !second.is_empty());
        match (allowed, second.is_empty()) {
            (true, true) => allowed_with_all.push(first.clone()),
            (true, false) => allowed_pairs.push((first.clone(), second.clone())),
            (false, true) => {}
            (false, false) => {
                if self.robot.disabled_pairs().any(|[a, b]| is_it(a, b))
                    || allowed_with_all.iter().any(|one| [first, second].contains(&one))
                {
                    let message =
                        format!("the SRDF, or a rule for everything, lets '{first}' touch '{second}'; change that");
                    return Err(Refusal::new(Status::UNSUPPORTED, message));
                }
            }
        }
        Ok(())
    }

    pub fn get(&self, id: &str) -> Result<&Object, Refusal> {
        let objects = || self.scene.objects.iter().filter(|object| !is_sensed(object));
        objects().find(|object| object.id == id).ok_or_else(|| {
            let ids: Vec<_> = objects().take(20).map(|object| object.id.as_str()).collect();
            Refusal::new(
                Status::UNKNOWN_OBJECT,
                format!("the scene has no obstacle '{id}'; among those it has: {}", ids.join(", ")),
            )
        })
    }

    /// Where an obstacle's pose is in the world.
    pub fn locate(&self, id: &str, pose: &PoseStamped) -> Result<Pose, Refusal> {
        let invalid = |why: &str| Refusal::new(Status::INVALID_SCENE, format!("obstacle '{id}': {why}"));
        let origin = self
            .surroundings
            .locate(&pose.header.frame_id, 0, self.robot, (&self.scene, &self.stale_joints))
            .map_err(|no| invalid(&no.message))?;
        let local = convert::pose_from(&pose.pose);
        // The engine says what is wrong with a pose that is no pose.
        Ok(if origin == Pose::IDENTITY { local } else { origin.compose(&local) })
    }

    fn place(&mut self, mut object: Object, pose: &PoseStamped) -> Result<(), Refusal> {
        refuse_the_clouds_id(&object.id)?;
        object.pose = self.locate(&object.id, pose)?;
        self.put(object)
    }

    /// Adds an object that is in the world's frame, in place of any with its id.
    pub fn put(&mut self, object: Object) -> Result<(), Refusal> {
        self.touched.push(object.id.clone());
        match self.scene.objects.iter().position(|known| known.id == object.id) {
            Some(at) => self.scene.objects[at] = object,
            None if self.scene.objects.len() < MOST_OBJECTS => self.scene.objects.push(object),
            None => {
                return Err(Refusal::new(
                    Status::TOO_LARGE,
                    format!("the scene is at its limit of {MOST_OBJECTS} objects"),
                ));
            }
        }
        Ok(())
    }
}
