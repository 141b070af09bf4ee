use std::collections::BTreeSet;

use seis_core::{Astf, EgfWindow, FaultPlane, Length, Moment, Speed, Stress, check};

use crate::Error;

const FEWEST_STATIONS: usize = 3;
const MOST_ASTFS: usize = 2000;

/// The ASTFs of one earthquake or the records behind them, and what is known of its source.
#[derive(Debug, Clone, PartialEq)]
pub struct Problem {
    astfs: Vec<Astf>,
    /// One for each ASTF, or none.
    windows: Vec<EgfWindow>,
    plane: FaultPlane,
    moment: Moment,
    size: Option<(Length, Length)>,
    nucleation: Option<(Length, Length)>,
    depth: Option<Length>,
    shear_speed: Speed,
    rigidity: Option<Stress>,
}

impl Problem {
    /// The ASTFs may differ in wave, sampling and amplitude scale, and a station may have
    /// several. They must come from three stations or more, and number 2,000 at most.
    pub fn new(astfs: Vec<Astf>, plane: FaultPlane, moment: Moment) -> Result<Self, Error> {
        check_astfs(&astfs)?;
        Ok(Self {
            astfs,
            windows: Vec::new(),
            plane,
            moment,
            size: None,
            nucleation: None,
            depth: None,
            shear_speed: Speed::km_s(3.4),
            rigidity: None,
        })
    }

    /// From the records of a mainshock and its EGF, as `seis_egf::Solution::windows` gives them.
    /// The samplers fit the records themselves; the other methods take each window's ASTF.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new): too few stations, or too many windows.
    pub fn from_windows(
        windows: Vec<EgfWindow>,
        plane: FaultPlane,
        moment: Moment,
    ) -> Result<Self, Error> {
        let astfs = windows.iter().map(|window| window.astf().clone()).collect();
        Ok(Self { windows, ..Self::new(astfs, plane, moment)? })
    }

    /// The same source and records, with each ASTF or its ray changed.
    pub(crate) fn map_astfs(
        &self,
        change: impl Fn(&Astf) -> Result<Astf, Error>,
    ) -> Result<Self, Error> {
        let astfs = self.astfs.iter().map(change).collect::<Result<Vec<_>, _>>()?;
        let changed = |(window, astf): (&EgfWindow, &Astf)| window.clone().with_astf(astf.clone());
        let windows = self.windows.iter().zip(&astfs).map(changed).collect();
        Ok(Self { astfs, windows, ..self.clone() })
    }

    /// The same source with other ASTFs, and no records.
    pub fn with_astfs(self, astfs: Vec<Astf>) -> Result<Self, Error> {
        check_astfs(&astfs)?;
        Ok(Self { astfs, windows: Vec::new(), ..self })
    }

    /// The same data on another plane.
    pub fn with_plane(self, plane: FaultPlane) -> Self {
        Self { plane, ..self }
    }

    /// The rectangle on which slip is allowed.
    ///
    /// Without it the length is 1.5 times the distance that an S wave runs in the median
    /// duration of the ASTFs (twice, where records are fitted), and no less than a crack of 100 MPa needs. The width is the same, up
    /// to three times that of Wells & Coppersmith (1994).
    pub fn with_size(self, length: Length, width: Length) -> Result<Self, Error> {
        check::within("fault length (km)", length.as_km(), 1e-6, 5000.0)?;
        check::within("fault width (km)", width.as_km(), 1e-6, 5000.0)?;
        Ok(Self { size: Some((length, width)), ..self })
    }

    /// Fixes the nucleation point, measured from the top corner at which the strike starts.
    /// Without it the samplers leave the point free, and the other methods take the centre.
    pub fn with_nucleation(self, along_strike: Length, down_dip: Length) -> Result<Self, Error> {
        check::at_least("nucleation point along strike (km)", along_strike.as_km(), 0.0)?;
        check::at_least("nucleation point down dip (km)", down_dip.as_km(), 0.0)?;
        Ok(Self { nucleation: Some((along_strike, down_dip)), ..self })
    }

    /// The depth of the nucleation point below the free surface, which no slip may cross.
    pub fn with_depth(self, depth: Length) -> Result<Self, Error> {
        check::within("hypocentre depth (km)", depth.as_km(), 0.0, 800.0)?;
        Ok(Self { depth: Some(depth), ..self })
    }

    /// The S-wave speed at the source; 3.4 km/s if not given.
    pub fn with_shear_speed(self, shear_speed: Speed) -> Result<Self, Error> {
        check::within("S-wave speed at the source (km/s)", shear_speed.as_km_s(), 0.1, 10.0)?;
        Ok(Self { shear_speed, ..self })
    }

    /// The rigidity at the source; if not given, that of 2,700 kg/m³ at the S-wave speed.
    pub fn with_rigidity(self, rigidity: Stress) -> Result<Self, Error> {
        check::within("rigidity (GPa)", rigidity.as_gpa(), 0.01, 500.0)?;
        Ok(Self { rigidity: Some(rigidity), ..self })
    }

    /// The data.
    pub fn astfs(&self) -> &[Astf] {
        &self.astfs
    }

    /// The records behind the ASTFs, in their order; empty if only the ASTFs were given.
    pub fn windows(&self) -> &[EgfWindow] {
        &self.windows
    }

    /// The orientation of the fault.
    pub fn plane(&self) -> FaultPlane {
        self.plane
    }

    /// The seismic moment.
    pub fn moment(&self) -> Moment {
        self.moment
    }

    /// The length and width of the fault, if they were given.
    pub fn size(&self) -> Option<(Length, Length)> {
        self.size
    }

    /// The nucleation point, if it was fixed.
    pub fn nucleation(&self) -> Option<(Length, Length)> {
        self.nucleation
    }

    /// The depth of the nucleation point, if it was given.
    pub fn depth(&self) -> Option<Length> {
        self.depth
    }

    /// The S-wave speed at the source.
    pub fn shear_speed(&self) -> Speed {
        self.shear_speed
    }

    /// The rigidity at the source.
    pub fn rigidity(&self) -> Stress {
        self.rigidity.unwrap_or(Stress::pa(2700.0 * self.shear_speed.as_m_s().powi(2)))
    }

    pub(crate) fn potency_m3(&self) -> f64 {
        self.moment.as_nm() / self.rigidity().as_pa()
    }

    /// The distance up dip from the nucleation point to the free surface.
    pub(crate) fn headroom_m(&self) -> f64 {
        let (sin_dip, _) = self.plane.dip().sin_cos();
        self.depth.filter(|_| sin_dip > 0.0).map_or(f64::INFINITY, |depth| depth.as_m() / sin_dip)
    }
}

pub(crate) fn station_count(astfs: &[Astf]) -> usize {
    astfs.iter().map(Astf::station).collect::<BTreeSet<_>>().len()
}

pub(crate) fn check_astfs(astfs: &[Astf]) -> Result<(), Error> {
    let found = station_count(astfs);
    if found < FEWEST_STATIONS {
        return Err(Error::TooFewStations { found, needed: FEWEST_STATIONS });
    }
    check::count("number of ASTFs", astfs.len(), FEWEST_STATIONS, MOST_ASTFS)?;
    Ok(())
}
