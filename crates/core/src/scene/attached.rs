//! Picking objects up and putting them down.

use super::{Object, Scene};
use crate::error::{Error, Status};
use crate::geometry::{Iso, Pose};
use crate::robot::Robot;
use crate::text::unknown;

/// An object that moves with a link.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Attached {
    /// The link that carries it.
    pub link: String,
    /// The object, with its pose in that link's frame.
    pub object: Object,
    /// The other links that may touch it.
    pub touch_links: Vec<String>,
}

impl Attached {
    /// An object that only its own link may touch.
    pub fn new(link: impl Into<String>, object: Object) -> Self {
        Self { link: link.into(), object, touch_links: Vec::new() }
    }
}

impl Scene {
    /// Fixes an object to a link, where both are at [`Self::joint_values`]. One that another link carries is handed over.
    ///
    /// # Errors
    /// The object or a link is unknown. The scene is then as it was.
    pub fn attach(&mut self, robot: &Robot, id: &str, link: &str, touch_links: Vec<String>) -> Result<(), Error> {
        let whose = format!("attaching '{id}'");
        touch_links.iter().try_for_each(|link| robot.link(link, &whose).map(drop))?;
        let carrier = self.link_poses(robot)?[robot.link(link, &whose)?];
        let object = self.take(robot, id, carrier)?;
        self.attached.push(Attached { link: link.into(), object, touch_links });
        Ok(())
    }

    /// Leaves an attached object where it is at [`Self::joint_values`].
    ///
    /// # Errors
    /// No such object is attached.
    pub fn detach(&mut self, robot: &Robot, id: &str) -> Result<(), Error> {
        let ids = || self.attached.iter().map(|attached| attached.object.id.as_str());
        if !ids().any(|known| known == id) {
            return Err(Error::new(Status::UnknownObject, unknown("attached object", id, ids())));
        }
        let object = self.take(robot, id, Iso::IDENTITY)?;
        self.objects.push(object);
        Ok(())
    }

    fn link_poses(&self, robot: &Robot) -> Result<Vec<Iso>, Error> {
        let mut positions = robot.rest();
        robot.assign(&mut positions, &self.joint_values, "the scene")?;
        Ok(robot.forward(&positions))
    }

    /// Removes an object, attached or not, and gives it with its pose as seen from `observer`.
    fn take(&mut self, robot: &Robot, id: &str, observer: Iso) -> Result<Object, Error> {
        let carried = self.attached.iter().map(|attached| (&attached.object, &attached.link));
        let all = carried.chain(self.objects.iter().map(|object| (object, &object.frame)));
        let missing =
            || Error::new(Status::UnknownObject, unknown("object", id, all.clone().map(|(o, _)| o.id.as_str())));
        let (at, (object, frame)) =
            all.clone().enumerate().find(|(_, (object, _))| object.id == id).ok_or_else(missing)?;
        let whose = format!("object '{id}'");
        object.pose.validate().map_err(|fault| Error::new(Status::InvalidScene, format!("{whose}: {fault}")))?;
        let origin = robot
            .frame(frame, &whose)?
            .map_or(Ok(Iso::IDENTITY), |link| Ok::<_, Error>(self.link_poses(robot)?[link]))?;
        let pose = Pose::from_iso(observer.inv_mul(&(origin * object.pose.iso())));
        let object = match at.checked_sub(self.attached.len()) {
            Some(at) => self.objects.remove(at),
            None => self.attached.remove(at).object,
        };
        Ok(Object { frame: String::new(), pose, ..object })
    }
}
