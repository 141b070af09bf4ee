//! The files of HASH 1.2 (Hardebeck & Shearer 2002). Its station lists are among the others.

pub(crate) mod amplitudes;
pub(crate) mod model;
pub(crate) mod phases;
pub(crate) mod reversals;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Layout {
    Phases,
    Model,
    Reversals,
    Amplitudes,
    Corrections,
}

impl Layout {
    /// The layout of a file that starts with `text`.
    pub(crate) fn starting(text: &str) -> Option<Self> {
        let marks = [
            (Self::Phases, phases::recognises as fn(&str) -> bool),
            (Self::Amplitudes, amplitudes::recognises),
            (Self::Corrections, amplitudes::recognises_corrections),
            (Self::Reversals, reversals::recognises),
            (Self::Model, model::recognises),
        ];
        marks.into_iter().find(|mark| mark.1(text)).map(|mark| mark.0)
    }
}
