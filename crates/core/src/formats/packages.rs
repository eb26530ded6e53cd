//! Finds ROS packages, with or without ROS.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap, HashSet, VecDeque};
use std::path::{self, Path, PathBuf};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::{env, fs};

use super::text::{decode, read_bytes, xml};
use crate::text::near_miss;

/// What colcon writes holds copies of the sources, which may be stale.
const SKIPPED_FOLDERS: [&str; 3] = ["build", "install", "log"];
/// Below one root, so that a root such as the home folder does not hold a load up for long.
const MAX_FOLDERS: usize = 100_000;

pub(crate) struct Packages {
    package_paths: Vec<Tree>,
    /// The `share` folders of `AMENT_PREFIX_PATH`.
    installed: Vec<PathBuf>,
    /// The folders of the robot's own files.
    homes: Vec<PathBuf>,
    /// The workspaces and repositories that hold `homes`.
    surroundings: Vec<Tree>,
    warnings: Mutex<BTreeSet<String>>,
}

/// A folder and the packages below it, which are listed when one is first asked for.
struct Tree {
    root: PathBuf,
    by_name: OnceLock<HashMap<String, Vec<PathBuf>>>,
}

impl Packages {
    pub fn new(package_paths: &[PathBuf]) -> Self {
        let prefixes = env::var_os("AMENT_PREFIX_PATH").unwrap_or_default();
        Self {
            package_paths: package_paths.iter().map(|path| Tree::new(path)).collect(),
            installed: env::split_paths(&prefixes).filter(|p| p.is_absolute()).map(|p| p.join("share")).collect(),
            homes: Vec::new(),
            surroundings: Vec::new(),
            warnings: Mutex::default(),
        }
    }

    /// Also searches, as a last resort, the workspace or repository that holds `folder`.
    pub fn search_around(&mut self, folder: &Path) {
        let (written, home) = (absolute(folder), resolved(folder));
        let workspaces = home.ancestors().filter(|above| above.ends_with("src"));
        let repositories = home.ancestors().filter(|above| above.join(".git").exists());
        // A repository that came as an archive has no `.git`.
        let beside = home.ancestors().filter(|above| above.join("package.xml").is_file()).filter_map(Path::parent);
        for root in workspaces.chain(repositories).chain(beside).chain([&*home]) {
            if self.surroundings.iter().all(|tree| tree.root != root) {
                self.surroundings.push(Tree::new(root));
            }
        }
        self.homes.extend([written, home]);
    }

    /// The path of `package` or `package/file`. Of several, the nearest to the file `asker` is taken.
    pub fn find(&self, wanted: &str, asker: Option<&Path>) -> Result<PathBuf, String> {
        // Some robots write `package:///x`.
        let wanted = wanted.trim_start_matches('/');
        let (name, file) = wanted.split_once('/').unwrap_or((wanted, ""));
        let inside = |package: &Path| package.join(file.trim_start_matches('/')).components().collect::<PathBuf>();
        let mut tried = Vec::new();
        for mut packages in self.candidates(name) {
            let mut seen = HashSet::new();
            packages.retain(|package| package.is_dir() && seen.insert(resolved(package)));
            if let Some(asker) = asker.filter(|_| packages.len() > 1).map(resolved) {
                let shared = |path: &Path| path.iter().zip(&asker).take_while(|(a, b)| a == b).count();
                packages.sort_by_cached_key(|package| Reverse(shared(&resolved(package))));
            }
            if let Some(chosen) = packages.iter().find(|package| inside(package).exists()) {
                let others = list(packages.iter().filter(|other| *other != chosen));
                if !others.is_empty() {
                    let warning =
                        format!("several packages are named '{name}': using {}, not {others}", chosen.display());
                    self.warnings.lock().unwrap_or_else(PoisonError::into_inner).insert(warning);
                }
                return Ok(inside(chosen));
            }
            tried.extend(packages);
        }
        tried.sort();
        tried.dedup();
        Err(match tried.is_empty() {
            true => self.not_found(name),
            false => format!("the package '{name}' has no '{file}'; it was sought in {}", list(&tried)),
        })
    }

    pub fn take_warnings(&self) -> BTreeSet<String> {
        std::mem::take(&mut self.warnings.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// The folders that may be the package, in groups of equal rank. A group is listed only when it is reached.
    fn candidates<'a>(&'a self, name: &'a str) -> impl Iterator<Item = Vec<PathBuf>> + 'a {
        let by_manifest =
            std::iter::once_with(|| self.package_paths.iter().flat_map(|tree| tree.named(name)).collect());
        let flat = self.package_paths.iter().map(|tree| &tree.root).chain(&self.installed);
        let by_folder = flat.map(move |folder| vec![folder.join(name)]);
        let above = || self.homes.iter().flat_map(|home| home.ancestors());
        let own = above().filter(move |folder| package_name(folder).as_deref() == Some(name));
        let around = self.surroundings.iter().map(move |tree| tree.named(name));
        let own_by_folder = above().filter(move |folder| folder.ends_with(name));
        let alone = |folder: &Path| vec![folder.to_owned()];
        by_manifest.chain(by_folder).chain(own.map(alone)).chain(around).chain(own_by_folder.map(alone))
    }

    fn not_found(&self, name: &str) -> String {
        let trees = || self.package_paths.iter().chain(&self.surroundings);
        let known = trees().filter_map(|tree| tree.by_name.get()).flat_map(HashMap::keys).map(String::as_str);
        let hint = near_miss(name, known).map(|near| format!(" (did you mean '{near}'?)")).unwrap_or_default();
        let places = list(trees().map(|tree| &tree.root).chain(&self.installed));
        let searched = if places.is_empty() { places } else { format!(" below {places}") };
        format!("the package '{name}' was not found{searched}{hint}; add a package path that holds it")
    }
}

impl Tree {
    fn new(root: &Path) -> Self {
        Self { root: absolute(root), by_name: OnceLock::new() }
    }

    fn named(&self, name: &str) -> Vec<PathBuf> {
        self.by_name.get_or_init(|| self.scan()).get(name).cloned().unwrap_or_default()
    }

    /// Breadth first, so that the limit on folders cuts off only the deepest.
    fn scan(&self) -> HashMap<String, Vec<PathBuf>> {
        let mut by_name = HashMap::<_, Vec<_>>::new();
        let (mut pending, mut seen) = (VecDeque::from([self.root.clone()]), HashSet::new());
        while let Some(folder) = pending.pop_front() {
            if !seen.insert(resolved(&folder)) {
                continue;
            }
            if seen.len() > MAX_FOLDERS {
                tracing::warn!("only {MAX_FOLDERS} folders below {} were searched for packages", self.root.display());
                break;
            }
            let entries = fs::read_dir(&folder).into_iter().flatten().flatten();
            let is_plain_file = |entry: &fs::DirEntry| entry.file_type().is_ok_and(|kind| kind.is_file());
            let below = entries.filter(|entry| !is_plain_file(entry)).map(|entry| entry.path());
            pending.extend(below.filter(|path| is_searched(path)).collect::<BTreeSet<_>>());
            if let Some(name) = package_name(&folder) {
                by_name.entry(name).or_default().push(folder);
            }
        }
        by_name
    }
}

fn is_searched(folder: &Path) -> bool {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    let is_skipped = name.starts_with('.') || SKIPPED_FOLDERS.contains(&&*name);
    !is_skipped && folder.is_dir() && !folder.join("COLCON_IGNORE").exists()
}

/// The name in a folder's `package.xml`.
pub(super) fn package_name(folder: &Path) -> Option<String> {
    let manifest = Some(folder.join("package.xml")).filter(|path| path.is_file())?;
    let text = decode(&read_bytes(&manifest).ok()?);
    let document = xml::parse(&text).ok()?;
    Some(xml::children(document.root_element(), "name").next()?.text()?.trim().into())
}

fn absolute(path: &Path) -> PathBuf {
    path::absolute(Path::new(".").join(path)).unwrap_or_else(|_| path.to_owned())
}

/// Without links and `..`, if the path exists.
fn resolved(path: &Path) -> PathBuf {
    let path = absolute(path);
    path.canonicalize().unwrap_or(path)
}

pub(super) fn list<'a>(paths: impl IntoIterator<Item = &'a PathBuf>) -> String {
    paths.into_iter().map(|path| path.display().to_string()).collect::<Vec<_>>().join(", ")
}
