use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use crate::Error;

/// Writes named files into `folder`, all of them or none.
///
/// Names are relative and may hold subfolders, which are made as needed, as is `folder`. Files
/// of the same names are replaced and others are left alone. Everything is first written in full
/// to a hidden folder inside `folder`, and then moved into place.
///
/// # Errors
///
/// A name that repeats or leads out of the folder, or a failure to write, such as a full disk.
/// What was in the folder before is then as it was.
pub fn write_files<N: AsRef<Path>, B: AsRef<[u8]>>(
    folder: impl AsRef<Path>,
    files: impl IntoIterator<Item = (N, B)>,
) -> Result<(), Error> {
    let folder = folder.as_ref();
    let mut made = Vec::new();
    let outcome =
        make_folders(folder, &mut made).and_then(|()| write_all(folder, files, &mut made));
    if outcome.is_err() {
        // Only empty folders go, and the error in hand says more than a failure here would.
        made.iter().rev().for_each(|path| drop(fs::remove_dir(path)));
    }
    outcome
}

fn write_all<N: AsRef<Path>, B: AsRef<[u8]>>(
    folder: &Path,
    files: impl IntoIterator<Item = (N, B)>,
    made: &mut Vec<PathBuf>,
) -> Result<(), Error> {
    let staging = tempfile::Builder::new().prefix(".seis-").tempdir_in(folder);
    let staging = staging.map_err(Error::writing(folder))?;
    let (mut moves, mut targets) = (Vec::new(), HashSet::new());
    for (index, (name, content)) in files.into_iter().enumerate() {
        let name = name.as_ref();
        let target = folder.join(name);
        let stays_inside = name.components().all(|part| matches!(part, Component::Normal(_)));
        if !stays_inside || !targets.insert(target.clone()) {
            let problem = format!("the name repeats or leads out of {}", folder.display());
            return Err(Error::Unwritable { what: name.display().to_string(), problem });
        }
        let staged = staging.path().join(index.to_string());
        File::create(&staged)
            .and_then(|mut file| file.write_all(content.as_ref()).and_then(|()| file.sync_data()))
            .map_err(Error::writing(&target))?;
        moves.push((staged, target));
    }

    let mut done: Vec<(PathBuf, PathBuf)> = Vec::new();
    let outcome = moves.into_iter().try_for_each(|(staged, target)| {
        make_folders(target.parent().unwrap_or(folder), made)?;
        if target.is_dir() {
            return Err(Error::writing(&target)(io::ErrorKind::IsADirectory.into()));
        }
        let earlier =
            target.symlink_metadata().ok().map(|_| (target.clone(), staged.with_extension("old")));
        for (from, to) in earlier.into_iter().chain([(staged, target.clone())]) {
            fs::rename(&from, &to).map_err(Error::writing(&target))?;
            done.push((from, to));
        }
        Ok(())
    });
    if outcome.is_err()
        && done.iter().rev().filter(|(from, to)| fs::rename(to, from).is_err()).count() > 0
    {
        // Earlier files that could not be put back must outlive the staging folder.
        drop(staging.keep());
    }
    outcome
}

fn make_folders(path: &Path, made: &mut Vec<PathBuf>) -> Result<(), Error> {
    let missing: Vec<&Path> = path
        .ancestors()
        .take_while(|folder| !folder.as_os_str().is_empty() && !folder.exists())
        .collect();
    made.extend(missing.into_iter().rev().map(PathBuf::from));
    fs::create_dir_all(path).map_err(Error::writing(path))
}
