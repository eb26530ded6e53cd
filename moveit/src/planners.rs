//! The planners and their settings, as RViz's MotionPlanning panel asks for them.

use std::any::Any;

use hindsight::node::NodeContext;
use hindsight_core::moveit::pilz;
use hindsight_core::{PlannerInfo, planners};
use moveit_msgs::msg::{PlannerInterfaceDescription, PlannerParams};
use moveit_msgs::srv::{
    GetPlannerParams, GetPlannerParams_Request, GetPlannerParams_Response, QueryPlannerInterfaces,
    QueryPlannerInterfaces_Request, QueryPlannerInterfaces_Response, SetPlannerParams, SetPlannerParams_Request,
    SetPlannerParams_Response,
};
use rclrs::RclrsError;

pub fn advertise(context: &NodeContext) -> Result<impl Any + Send + use<>, RclrsError> {
    let query = |_: QueryPlannerInterfaces_Request| {
        let planner_ids = planners().iter().map(|planner| planner.name.into()).collect();
        let own =
            PlannerInterfaceDescription { name: "Hindsight".into(), pipeline_id: "hindsight".into(), planner_ids };
        let pilz = PlannerInterfaceDescription {
            name: "Hindsight's PTP, LIN and CIRC".into(),
            pipeline_id: pilz::PIPELINE.into(),
            planner_ids: pilz::PLANNERS.map(Into::into).into(),
        };
        QueryPlannerInterfaces_Response { planner_interfaces: vec![own, pilz] }
    };
    let (read, written) = (context.monitor.clone(), context.monitor.clone());
    let get = move |given: GetPlannerParams_Request| {
        let values = read.tune(|_| ());
        async move {
            let (values, mut params) = (values.await.unwrap_or_default(), PlannerParams::default());
            for setting in find(&given.planner_config).map_or(&[][..], |planner| planner.settings) {
                let value = values.get(&format!("{}.{}", given.planner_config, setting.name));
                params.keys.push(setting.name.into());
                params.values.push(value.unwrap_or(&setting.default).to_string());
                params.descriptions.push(setting.summary.into());
            }
            GetPlannerParams_Response { params }
        }
    };
    let set = move |given: SetPlannerParams_Request| {
        let changes = changes(&given).inspect_err(|why| tracing::error!("set_planner_params changed nothing: {why}"));
        let done = written.tune(|values| values.extend(changes.unwrap_or_default()));
        async {
            done.await.ok();
            SetPlannerParams_Response::default()
        }
    };
    Ok((
        context.node.create_service::<QueryPlannerInterfaces, _>("query_planner_interface", query)?,
        context.node.create_async_service::<GetPlannerParams, _>("get_planner_params", get)?,
        context.node.create_async_service::<SetPlannerParams, _>("set_planner_params", set)?,
    ))
}

fn find(name: &str) -> Option<&'static PlannerInfo> {
    planners().iter().find(|planner| planner.name == name)
}

fn changes(given: &SetPlannerParams_Request) -> Result<Vec<(String, f64)>, String> {
    let planner =
        find(&given.planner_config).ok_or_else(|| format!("there is no planner '{}'", given.planner_config))?;
    let defaults = planner.settings.iter().filter(|_| given.replace).map(|setting| Ok((setting.name, setting.default)));
    let parse = |(key, text): (&String, &String)| {
        let setting = planner.settings.iter().find(|setting| setting.name == key);
        let setting = setting.ok_or_else(|| format!("'{}' has no setting '{key}'", planner.name))?;
        let value = text.parse().ok().filter(|value| (setting.min..=setting.max).contains(value));
        Ok((setting.name, value.ok_or_else(|| format!("'{key}' must be from {} to {}", setting.min, setting.max))?))
    };
    let all = defaults.chain(given.params.keys.iter().zip(&given.params.values).map(parse));
    all.map(|change| change.map(|(name, value)| (format!("{}.{name}", planner.name), value))).collect()
}
